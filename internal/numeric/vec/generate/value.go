package main

import "math"

// A value is a vector of float64s: a register, or else a constant in every lane.
// Operations leave their arguments as they were.
type value struct {
	*register
	word uint64
}

func (v value) isConstant() bool { return v.register == nil }

func bits(b uint64) value    { return value{word: b} }
func number(x float64) value { return bits(math.Float64bits(x)) }

// A machine is an instruction set. Its methods queue instructions, but for
// function and move, which list theirs at once.
type machine interface {
	function(k kernel)
	move(from, to value)

	constant(word uint64) value
	load(slice, vector int) value
	store(slice, vector int, v value)
	addToTotal(l *loop, j int, v value)
	binary(op operation, a, b value) value
	// fused is c + a*b, or c - a*b, rounded once.
	fused(a, b, c value, subtract bool) value
	choose(condition, then, otherwise value) value
	sqrt(a value) value
	// shift moves each lane's bits to the left, or for a negative count to the right.
	shift(a value, by int) value
}

// target is the machine whose assembly is being written.
var target machine

type operation int

const (
	opAdd operation = iota
	opSub
	opMul
	opDiv
	opAnd
	opOr
	opXor
	opAddIntegers
	opLarger
	opSmaller
	opEqual
	opGreater
)

func inRegister(v value) value {
	if v.isConstant() {
		return target.constant(v.word)
	}
	return v
}

func add(a, b value) value         { return target.binary(opAdd, a, b) }
func sub(a, b value) value         { return target.binary(opSub, a, b) }
func mul(a, b value) value         { return target.binary(opMul, a, b) }
func div(a, b value) value         { return target.binary(opDiv, a, b) }
func and(a, b value) value         { return target.binary(opAnd, a, b) }
func or(a, b value) value          { return target.binary(opOr, a, b) }
func addIntegers(a, b value) value { return target.binary(opAddIntegers, a, b) }
func neg(a value) value            { return target.binary(opXor, a, bits(1<<63)) }
func abs(a value) value            { return and(a, bits(1<<63-1)) }
func sqrt(a value) value           { return target.sqrt(inRegister(a)) }

func shiftLeft(a value, by int) value  { return target.shift(inRegister(a), by) }
func shiftRight(a value, by int) value { return target.shift(inRegister(a), -by) }

// larger and smaller return b where either is NaN.
func larger(a, b value) value  { return target.binary(opLarger, a, b) }
func smaller(a, b value) value { return target.binary(opSmaller, a, b) }

func clamp(x value, low, high float64) value { return smaller(larger(x, number(low)), number(high)) }

// mulAdd is a*b + c and mulSub is c - a*b, each rounded once.
func mulAdd(a, b, c value) value { return target.fused(a, b, c, false) }
func mulSub(a, b, c value) value { return target.fused(a, b, c, true) }

// A comparison sets all of a lane's bits where it holds, and none where either side is NaN.
func equal(a, b value) value   { return target.binary(opEqual, a, b) }
func greater(a, b value) value { return target.binary(opGreater, a, b) }
func less(a, b value) value    { return greater(b, a) }

func choose(condition, then, otherwise value) value { return target.choose(condition, then, otherwise) }

// polynomial sums coefficients[i] x^i. Even and odd powers are summed apart,
// which halves the chain of dependent operations.
func polynomial(x value, coefficients []float64) value {
	square := mul(x, x)
	var halves [2]value
	for i := len(coefficients) - 1; i >= 0; i-- {
		if coefficient := number(coefficients[i]); i+2 >= len(coefficients) {
			halves[i%2] = coefficient
		} else {
			halves[i%2] = mulAdd(halves[i%2], square, coefficient)
		}
	}
	return mulAdd(halves[1], x, halves[0])
}
