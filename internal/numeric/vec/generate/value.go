package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A value is four float64s, in a register or in the table of constants.
// Operations leave their arguments as they were.
type value = operand.Op

var constants [][lanes]uint64

func vectorConstant(v [lanes]uint64) value {
	at := 0
	for at < len(constants) && constants[at] != v {
		at++
	}
	if at == len(constants) {
		constants = append(constants, v)
	}
	return operand.NewDataAddr(operand.NewStaticSymbol("constants"), 8*lanes*at)
}

func emitConstants() {
	build.GLOBL("constants", build.RODATA|build.NOPTR)
	for i, v := range constants {
		for lane, word := range v {
			build.DATA(8*(lanes*i+lane), operand.U64(word))
		}
	}
}

func bits(b uint64) value    { return vectorConstant([lanes]uint64{b, b, b, b}) }
func number(x float64) value { return bits(math.Float64bits(x)) }
func laneNumbers() value     { return vectorConstant([lanes]uint64{0, 1, 2, 3}) }

// queued holds the instructions of the body being built, so that several copies
// of it can be interleaved.
var queued []func()

func queue(instruction func(...operand.Op), operands ...operand.Op) {
	queued = append(queued, func() { instruction(operands...) })
}

func clone(v value) reg.VecVirtual {
	r := build.YMM()
	queue(build.VMOVUPD, v, r)
	return r
}

func inRegister(v value) value {
	if operand.IsYMM(v) {
		return v
	}
	return clone(v)
}

func binary(instruction func(...operand.Op), a, b value) value {
	r := build.YMM()
	queue(instruction, b, inRegister(a), r)
	return r
}

func add(a, b value) value { return binary(build.VADDPD, a, b) }
func sub(a, b value) value { return binary(build.VSUBPD, a, b) }
func mul(a, b value) value { return binary(build.VMULPD, a, b) }
func div(a, b value) value { return binary(build.VDIVPD, a, b) }
func and(a, b value) value { return binary(build.VANDPD, a, b) }
func or(a, b value) value  { return binary(build.VORPD, a, b) }
func abs(a value) value    { return and(a, bits(1<<63-1)) }
func neg(a value) value    { return binary(build.VXORPD, a, bits(1<<63)) }

// larger and smaller return b where either is NaN.
func larger(a, b value) value  { return binary(build.VMAXPD, a, b) }
func smaller(a, b value) value { return binary(build.VMINPD, a, b) }

func clamp(x value, low, high float64) value { return smaller(larger(x, number(low)), number(high)) }

func addIntegers(a, b value) value { return binary(build.VPADDQ, a, b) }

func shift(instruction func(...operand.Op), a value, by uint8) value {
	r := build.YMM()
	queue(instruction, operand.U8(by), a, r)
	return r
}

func sqrt(a value) value {
	r := build.YMM()
	queue(build.VSQRTPD, a, r)
	return r
}

// mulAdd is a*b + c, rounded once.
func mulAdd(a, b, c value) value {
	r := clone(c)
	queue(build.VFMADD231PD, b, inRegister(a), r)
	return r
}

// mulSub is c - a*b, rounded once.
func mulSub(a, b, c value) value {
	r := clone(c)
	queue(build.VFNMADD231PD, b, inRegister(a), r)
	return r
}

func compare(predicate uint8, a, b value) value {
	r := build.YMM()
	queue(build.VCMPPD, operand.U8(predicate), b, inRegister(a), r)
	return r
}

// The comparisons are false where either side is NaN.
func equal(a, b value) value   { return compare(0x00, a, b) }
func less(a, b value) value    { return compare(0x11, a, b) }
func greater(a, b value) value { return compare(0x1e, a, b) }

func choose(condition, then, otherwise value) value {
	r := build.YMM()
	otherwise = inRegister(otherwise)
	queued = append(queued, func() { build.VBLENDVPD(condition, then, otherwise, r) })
	return r
}

// polynomial sums coefficients[i] x^i. Even and odd powers are summed apart,
// which halves the chain of dependent operations.
func polynomial(x value, coefficients []float64) value {
	square := mul(x, x)
	var halves [2]reg.VecVirtual
	for i := len(coefficients) - 1; i >= 0; i-- {
		if halves[i%2] == nil {
			halves[i%2] = clone(number(coefficients[i]))
		} else {
			queue(build.VFMADD213PD, number(coefficients[i]), square, halves[i%2])
		}
	}
	queue(build.VFMADD231PD, x, halves[1], halves[0])
	return halves[0]
}
