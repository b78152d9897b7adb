package main

import "fmt"

// neon is the vector unit of every 64-bit Arm processor, with two lanes. The i'th
// slice's pointer is in Ri, the elements that remain in R19, and the constants' in R20.
type neon struct {
	// odd marks the last pass, on one element.
	odd bool
}

func (m *neon) function(k kernel) {
	m.odd = false
	sets := min(k.vectors()+1, 4)
	firstFree := k.total(sets, 0)
	for i := range k.sliceNames() {
		line("MOVD %s, R%d", k.base(i), i)
	}
	line("MOVD %s, R19", k.length())
	line("MOVD $constants<>(SB), R20")
	for i := range k.scalarNames() {
		line("FMOVD %s, F%d", k.scalar(i), i)
		line("VDUP V%[1]d.D[0], V%[1]d.D2", i)
	}
	for total := k.total(0, 0); total < firstFree; total++ {
		line("VEOR V%[1]d.B16, V%[1]d.B16, V%[1]d.B16", total)
	}
	for _, vectors := range []int{sets, 1} {
		name := fmt.Sprint("vectors", vectors)
		line("CMP $%d, R19", 2*vectors)
		line("BLT %s_end", name)
		label(name)
		start := listing.Len()
		list(k, k.pass(vectors), firstFree, 32)
		for i := range k.sliceNames() {
			line("ADD $%d, R%d", 16*vectors, i)
		}
		line("SUB $%d, R19", 2*vectors)
		line("CMP $%d, R19", 2*vectors)
		line("BGE %s", name)
		countPerElement(start, 2*vectors)
		label(name + "_end")
	}
	line("CBZ R19, done")
	m.odd = true
	list(k, k.pass(1), firstFree, 32)

	label("done")
	for j := range k.totals {
		total := kept(k.total(0, j))
		for set := 1; set < sets; set++ {
			fadd.write(total, total, kept(k.total(set, j)))
		}
		faddp.write(total, total, total)
		line("FMOVD F%d, %s", total.number, k.result(j))
	}
	line("RET")
}

// An encoding is a floating-point instruction on two lanes. Go's assembler has no
// names for most of them, so they are listed as words (Arm manual, section C7.2).
type encoding struct {
	mnemonic string
	word     int
}

var (
	fadd   = encoding{"fadd", 0x4e60d400}
	faddp  = encoding{"faddp", 0x6e60d400}
	fsub   = encoding{"fsub", 0x4ee0d400}
	fmul   = encoding{"fmul", 0x6e60dc00}
	fdiv   = encoding{"fdiv", 0x6e60fc00}
	fmax   = encoding{"fmax", 0x4e60f400}
	fmin   = encoding{"fmin", 0x4ee0f400}
	fmaxnm = encoding{"fmaxnm", 0x4e60c400}
	fminnm = encoding{"fminnm", 0x4ee0c400}
	fcmeq  = encoding{"fcmeq", 0x4e60e400}
	fcmgt  = encoding{"fcmgt", 0x6ee0e400}
)

func (e encoding) write(result, a, b value) {
	line("WORD $%#08x // %s v%d.2d, v%d.2d, v%d.2d", e.word|b.number<<16|a.number<<5|result.number, e.mnemonic, result.number, a.number, b.number)
}

func (m *neon) move(from, to value) { line("VMOV V%d.B16, V%d.B16", from.number, to.number) }

func (m *neon) constant(word uint64) value {
	return queue(func(r value) { line("FMOVQ %d(R20), F%d", constantAt(word, word), r.number) })
}

// mover moves two elements, or the odd one with zero in the other lane.
func (m *neon) mover() string {
	if m.odd {
		return "FMOVD"
	}
	return "FMOVQ"
}

func (m *neon) load(slice, vector int) value {
	return queue(func(r value) { line("%s %d(R%d), F%d", m.mover(), 16*vector, slice, r.number) })
}

func (m *neon) store(slice, vector int, v value) {
	queueEffect(func() { line("%s F%d, %d(R%d)", m.mover(), v.number, 16*vector, slice) }, v)
}

func (m *neon) addToTotal(l *loop, j int, v value) {
	part := inRegister(v)
	if both := part; m.odd {
		part = queue(func(r value) { line("FMOVD F%d, F%d", both.number, r.number) }, both)
	}
	total := kept(l.total(l.vector, j))
	queueEffect(func() { fadd.write(total, total, part) }, part)
}

var (
	neonEncodings = map[operation]encoding{
		opAdd: fadd, opSub: fsub, opMul: fmul, opDiv: fdiv, opEqual: fcmeq, opGreater: fcmgt, opLarger: fmax, opSmaller: fmin,
	}
	neonFormats = map[operation]string{
		opAnd: "VAND V%d.B16, V%d.B16, V%d.B16", opOr: "VORR V%d.B16, V%d.B16, V%d.B16",
		opXor: "VEOR V%d.B16, V%d.B16, V%d.B16", opAddIntegers: "VADD V%d.D2, V%d.D2, V%d.D2",
	}
)

func (m *neon) binary(op operation, a, b value) value {
	instruction := neonEncodings[op]
	// fmax passes a NaN on and fmaxnm drops it, so each returns b only where one side is a constant.
	switch {
	case op == opLarger && b.isConstant():
		instruction = fmaxnm
	case op == opSmaller && b.isConstant():
		instruction = fminnm
	case op == opLarger && !a.isConstant():
		return choose(greater(a, b), a, b)
	case op == opSmaller && !a.isConstant():
		return choose(less(a, b), a, b)
	}
	a, b = inRegister(a), inRegister(b)
	if format, named := neonFormats[op]; named {
		return queue(func(r value) { line(format, b.number, a.number, r.number) }, a, b)
	}
	return queue(func(r value) { instruction.write(r, a, b) }, a, b)
}

func (m *neon) fused(a, b, c value, subtract bool) value {
	mnemonic := "VFMLA"
	if subtract {
		mnemonic = "VFMLS"
	}
	a, b = inRegister(a), inRegister(b)
	return queueOver(func(r value) { line("%s V%d.D2, V%d.D2, V%d.D2", mnemonic, b.number, a.number, r.number) }, c, a, b)
}

func (m *neon) choose(condition, then, otherwise value) value {
	then, otherwise = inRegister(then), inRegister(otherwise)
	return queueOver(func(r value) {
		line("VBSL V%d.B16, V%d.B16, V%d.B16", otherwise.number, then.number, r.number)
	}, condition, then, otherwise)
}

func (m *neon) sqrt(a value) value {
	return queue(func(r value) {
		line("WORD $%#08x // fsqrt v%d.2d, v%d.2d", 0x6ee1f800|a.number<<5|r.number, r.number, a.number)
	}, a)
}

func (m *neon) shift(a value, by int) value {
	mnemonic := "VSHL"
	if by < 0 {
		mnemonic, by = "VUSHR", -by
	}
	return queue(func(r value) { line("%s $%d, V%d.D2, V%d.D2", mnemonic, by, a.number, r.number) }, a)
}
