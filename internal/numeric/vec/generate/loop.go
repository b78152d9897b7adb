package main

import (
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

// A loop is one pass of a kernel's body over four elements of its slices.
type loop struct {
	slices  map[string]reg.Register
	scalars map[string]value
	totals  []reg.VecVirtual
	index   reg.Register
	// vector counts whole vectors past the index.
	vector int
	// mask selects the lanes that exist in the last pass, and is nil before it.
	mask reg.VecVirtual
}

// A kernel is a function of equally long slices and of scalars, both named in
// space-separated lists. It returns the given number of totals.
type kernel struct {
	name, slices, scalars string
	totals                int
	// unroll is how many vectors are worked on at once, as far as 16 registers allow.
	unroll int
}

func (k kernel) signature() string {
	text := "func(" + strings.Join(strings.Fields(k.slices), ", ") + " []float64"
	if k.scalars != "" {
		text += ", " + strings.Join(strings.Fields(k.scalars), ", ") + " float64"
	}
	text += ")"
	if k.totals > 0 {
		text += " (" + strings.Repeat("float64, ", k.totals) + ")"
	}
	return text
}

// emit writes the kernel: whole vectors first, then the rest under a mask.
func (k kernel) emit(body func(l *loop)) {
	build.TEXT(k.name+"AVX2", build.NOSPLIT, k.signature())
	build.Pragma("noescape")
	l := k.loadArguments()
	length := build.Load(build.Param(strings.Fields(k.slices)[0]).Len(), build.GP64())

	totals := make([][]reg.VecVirtual, max(k.unroll, 1))
	for i := range totals {
		for range k.totals {
			total := build.YMM()
			build.VXORPD(total, total, total)
			totals[i] = append(totals[i], total)
		}
	}
	if len(totals) > 1 {
		l.repeat("unrolled", length, totals, body)
	}
	l.repeat("whole", length, totals[:1], body)

	build.TESTQ(length, length)
	build.JE(operand.LabelRef("done"))
	l.mask = build.YMM()
	low := l.mask.AsX()
	build.VMOVQ(length, low)
	build.VPBROADCASTQ(low, l.mask)
	build.VPCMPGTQ(laneNumbers(), l.mask, l.mask)
	l.interleave(totals[:1], body)

	build.Label("done")
	for j, total := range totals[0] {
		for _, more := range totals[1:] {
			build.VADDPD(more[j], total, total)
		}
		half := build.XMM()
		build.VEXTRACTF128(operand.U8(1), total, half)
		build.VADDPD(total.AsX(), half, half)
		build.VHADDPD(half, half, half)
		result, err := build.ReturnIndex(j).Resolve()
		if err != nil {
			panic(err)
		}
		build.VMOVSD(half, result.Addr)
	}
	build.VZEROUPPER()
	build.RET()
}

func (k kernel) loadArguments() *loop {
	l := &loop{slices: map[string]reg.Register{}, scalars: map[string]value{}, index: build.GP64()}
	for _, name := range strings.Fields(k.slices) {
		l.slices[name] = build.Load(build.Param(name).Base(), build.GP64())
	}
	for _, name := range strings.Fields(k.scalars) {
		argument, err := build.Param(name).Resolve()
		if err != nil {
			panic(err)
		}
		broadcast := build.YMM()
		build.VBROADCASTSD(argument.Addr, broadcast)
		l.scalars[name] = broadcast
	}
	build.XORQ(l.index, l.index)
	return l
}

// repeat runs the body once for each set of totals while that many vectors remain.
func (l *loop) repeat(label string, remaining reg.Register, totals [][]reg.VecVirtual, body func(l *loop)) {
	step := operand.U8(uint8(lanes * len(totals)))
	build.Label(label)
	build.CMPQ(remaining, step)
	build.JL(operand.LabelRef(label + "_end"))
	l.interleave(totals, body)
	build.ADDQ(step, l.index)
	build.SUBQ(step, remaining)
	build.JMP(operand.LabelRef(label))
	build.Label(label + "_end")
}

// interleave writes a copy of the body for each set of totals, on consecutive
// vectors, an instruction from each in turn. The processor then has other work at
// hand while one copy waits on a long chain of results.
func (l *loop) interleave(totals [][]reg.VecVirtual, body func(l *loop)) {
	copies := make([][]func(), len(totals))
	for l.vector, l.totals = range totals {
		queued = nil
		body(l)
		copies[l.vector] = queued
	}
	for at := range copies[0] {
		for _, instructions := range copies {
			instructions[at]()
		}
	}
}

func (l *loop) element(name string) operand.Mem {
	return operand.Mem{Base: l.slices[name], Index: l.index, Scale: 8, Disp: 8 * lanes * l.vector}
}

// get returns a scalar, or the current elements of a slice.
func (l *loop) get(name string) value {
	if scalar, ok := l.scalars[name]; ok {
		return scalar
	}
	loaded := build.YMM()
	if l.mask == nil {
		queue(build.VMOVUPD, l.element(name), loaded)
	} else {
		l.maskedMove(l.element(name), loaded)
	}
	return loaded
}

func (l *loop) set(name string, v value) {
	if l.mask == nil {
		queue(build.VMOVUPD, inRegister(v), l.element(name))
	} else {
		l.maskedMove(inRegister(v), l.element(name))
	}
}

// addToTotal adds v's lanes to the j'th result.
func (l *loop) addToTotal(j int, v value) {
	if l.mask != nil {
		v = and(v, l.mask)
	}
	queue(build.VADDPD, v, l.totals[j], l.totals[j])
}

func (l *loop) maskedMove(from, to operand.Op) {
	queued = append(queued, func() { build.VMASKMOVPD(from, l.mask, to) })
}
