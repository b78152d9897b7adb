package table

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// A spelling is what a number shows of its file's decimal mark.
type spelling uint8

const (
	notNumber     spelling = iota
	unmarked               // 1234, 1 234
	pointFraction          // 1.5
	commaFraction          // 1,5
	commaGroups            // 1,234.5 or 1,234,567
	pointGroups            // 1.234,5 or 1.234.567
	pointOrGroup           // 1.234
	commaOrGroup           // 1,234
	spellings
)

// powersOfTen are all that fit 64 bits.
var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// parseNumber reads a finite number with either decimal mark. One that could
// be a fraction or thousands, such as 1,234, is read as a fraction.
//
// This is the fast twin of parseGrouped, for digits with at most one mark.
func parseNumber(cell []byte) (float64, spelling) {
	digits := cell
	if len(digits) > 0 && digits[0] == '-' {
		digits = digits[1:]
	}
	var mantissa uint64
	mark := -1
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			mantissa = 10*mantissa + uint64(c-'0')
		case mark < 0 && (c == '.' || c == ','):
			mark = i
		default:
			return parseGrouped(cell)
		}
	}
	count, decimals, spelt := len(digits), 0, unmarked
	if mark >= 0 {
		count, decimals = count-1, count-1-mark
		spelt = oneMark(digits[mark], digits[:mark], decimals)
	}
	if count == 0 {
		return 0, notNumber
	}
	if count >= len(powersOfTen) {
		return parseGrouped(cell)
	}
	value := quotient(mantissa, powersOfTen[decimals])
	if len(digits) < len(cell) {
		value = -value
	}
	return value, spelt
}

// quotient is correctly rounded, as strconv's numbers are.
func quotient(top, bottom uint64) float64 {
	if top|bottom < 1<<53 {
		return float64(int64(top)) / float64(int64(bottom))
	}
	// Divide to 62 bits or more, and let the last one stand for any remainder.
	topShift, bottomShift := bits.LeadingZeros64(top), bits.LeadingZeros64(bottom)
	top <<= topShift
	whole, remainder := bits.Div64(top>>2, top<<62, bottom<<bottomShift)
	const bias = 1023
	return float64(int64(whole|min(remainder, 1))) * math.Float64frombits(uint64(bias+bottomShift-topShift-62)<<52)
}

// oneMark returns the spelling of a number with a single point or comma.
func oneMark(mark byte, whole []byte, decimals int) spelling {
	couldGroup := decimals == 3 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0'
	switch {
	case mark == '.' && couldGroup:
		return pointOrGroup
	case mark == '.':
		return pointFraction
	case couldGroup:
		return commaOrGroup
	}
	return commaFraction
}

// parseGrouped reads any number: signed, with thousands, with an exponent.
func parseGrouped(cell []byte) (float64, spelling) {
	var space [48]byte
	plain := space[:0]
	for _, sign := range [...]string{"-", "\u2212", "+"} {
		if rest, ok := bytes.CutPrefix(cell, []byte(sign)); ok {
			cell = rest
			if sign != "+" {
				plain = append(plain, '-')
			}
			break
		}
	}
	whole, rest := leadingDigits(cell)
	plain = append(plain, whole...)
	spelt := unmarked
	groups, mark, after := thousands(whole, rest)
	if groups > 1 || groups == 1 && (mark == ' ' || startsWithMark(after)) {
		for _, c := range rest[:len(rest)-len(after)] {
			if c-'0' <= 9 {
				plain = append(plain, c)
			}
		}
		rest = after
		switch mark {
		case ',':
			spelt = commaGroups
		case '.':
			spelt = pointGroups
		}
	} else {
		groups, mark = 0, 0
	}
	if startsWithMark(rest) {
		decimal := rest[0]
		var fraction []byte
		fraction, rest = leadingDigits(rest[1:])
		if decimal == mark {
			return 0, notNumber
		}
		plain = append(append(plain, '.'), fraction...)
		if groups > 0 || len(rest) > 0 {
			whole = nil // what stands round the mark shows it to be the decimal one
		}
		if spelt == unmarked {
			spelt = oneMark(decimal, whole, len(fraction))
		}
	}
	if len(rest) > 0 && (rest[0]|0x20 != 'e' || bytes.IndexByte(rest, '_') >= 0) {
		return 0, notNumber
	}
	value, err := strconv.ParseFloat(string(append(plain, rest...)), 64)
	if err != nil {
		return 0, notNumber
	}
	return value, spelt
}

// thousands counts the groups of digits that follow a number's first ones, and
// returns their mark, with a space for any but a point or a comma.
func thousands(first, rest []byte) (groups int, mark byte, after []byte) {
	if len(first) == 0 || len(first) > 3 || first[0] == '0' || len(rest) < 4 {
		return 0, 0, rest
	}
	for _, between := range [...]string{",", ".", " ", "'", "\u00a0", "\u202f", "\u2009", "\u2019"} {
		after = rest
		last := 0
		for bytes.HasPrefix(after, []byte(between)) {
			group, more := leadingDigits(after[len(between):])
			// South Asia writes 12,34,567.
			if len(group) != 3 && (len(group) != 2 || between != "," || last == 3) {
				break
			}
			groups, last, after = groups+1, len(group), more
		}
		if groups == 0 {
			continue
		}
		if last != 3 {
			break
		}
		mark = between[0]
		if mark != ',' && mark != '.' {
			mark = ' '
		}
		return groups, mark, after
	}
	return 0, 0, rest
}

func startsWithMark(text []byte) bool { return len(text) > 0 && (text[0] == '.' || text[0] == ',') }

func leadingDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return text[:n], text[n:]
}

func isNumber(cell []byte) bool {
	_, spelt := parseNumber(cell)
	return spelt != notNumber
}

// decimal returns the decimal mark that a spelling proves, or 0.
func (s spelling) decimal() byte {
	switch s {
	case pointFraction, commaGroups:
		return '.'
	case commaFraction, pointGroups:
		return ','
	}
	return 0
}

// doubtful returns the mark of a spelling that can be read in two ways, or 0.
func (s spelling) doubtful() byte {
	switch s {
	case pointOrGroup:
		return '.'
	case commaOrGroup:
		return ','
	}
	return 0
}
