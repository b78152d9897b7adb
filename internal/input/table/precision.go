package table

import (
	"math"
	"strconv"
)

// A Precision is the size of the floats in which a file holds a column. Stata's
// usual type is Single, in which -99.9 is -99.90000153.
type Precision uint8

// The precisions of IEEE 754, with 64, 32 and 16 bits.
const (
	Double Precision = iota
	Single
	Half
)

// exactWholes is the size from which a float64 cannot tell whole numbers apart.
const exactWholes = 1 << 53

// Stored returns what a column of this precision holds where a number was typed.
// A number beyond its range stays as it is, and so equals nothing in the column.
func (p Precision) Stored(typed float64) float64 {
	stored := typed
	switch {
	case p == Single && math.Abs(typed) <= math.MaxFloat32:
		stored = float64(float32(typed))
	case p == Half && math.Abs(typed) < 65520:
		// Eleven significant bits, and none below 2^-24.
		_, exponent := math.Frexp(typed)
		spacing := math.Ldexp(1, max(exponent-11, -24))
		stored = math.RoundToEven(typed/spacing) * spacing
	}
	if stored == 0 {
		return typed
	}
	return stored
}

// appendLabel spells a stored value as it was most likely typed. A whole number
// gets every digit, and not only those that tell it from its neighbours.
func (p Precision) appendLabel(text []byte, stored float64) []byte {
	switch {
	case p == Double || stored == math.Trunc(stored):
	case p == Single:
		return strconv.AppendFloat(text, stored, 'f', -1, 32)
	default:
		for digits := 1; digits <= 5; digits++ {
			if typed, _ := strconv.ParseFloat(strconv.FormatFloat(stored, 'g', digits, 64), 64); p.Stored(typed) == stored {
				return strconv.AppendFloat(text, typed, 'f', -1, 64)
			}
		}
	}
	return strconv.AppendFloat(text, stored, 'f', -1, 64)
}

// halfFloat decodes a sign, five bits of exponent and ten of fraction.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
