package main

import (
	"fmt"
	"slices"
)

// x86 is AVX2 with FMA. Where the processor has AVX-512, a kernel first takes eight
// lanes at a time, with the same operations in the same order, so that no bit changes.
type x86 struct {
	lanes int
	// mask selects the lanes that exist in the last pass, and is constant before it.
	mask value
	// ragged is the number, from 1, of the vector whose lanes K2 selects in the last pass of AVX-512.
	ragged int
}

// AX counts the elements done, and CX those that remain.
var slicePointers = []string{"BX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

func (m *x86) function(k kernel) {
	m.mask = value{}
	sets, firstFree := k.vectors(), k.total(k.vectors(), 0)
	for i := range k.sliceNames() {
		line("MOVQ %s, %s", k.base(i), slicePointers[i])
	}
	line("MOVQ %s, CX", k.length())
	line("XORQ AX, AX")
	for i := range k.scalarNames() {
		line("VBROADCASTSD %s, Y%d", k.scalar(i), i)
	}
	for total := k.total(0, 0); total < firstFree; total++ {
		line("VXORPD Y%[1]d, Y%[1]d, Y%[1]d", total)
	}
	if k.totals == 0 || sets == 1 || sets%2 == 0 {
		m.wide(k)
	}
	m.lanes = 4
	m.repeat(k, "narrow", slices.Compact([]int{sets, 1}), 16)

	line("TESTQ CX, CX")
	line("JE done")
	m.mask = kept(firstFree)
	line("VMOVQ CX, X%d", firstFree)
	line("VPBROADCASTQ X%[1]d, Y%[1]d", firstFree)
	line("VPCMPGTQ constants<>+%d(SB), Y%[2]d, Y%[2]d", constantAt(0, 1, 2, 3), firstFree)
	list(k, k.pass(1), firstFree+1, 16)

	label("done")
	for j := range k.totals {
		for set := 1; set < sets; set++ {
			line("VADDPD Y%d, Y%[2]d, Y%[2]d", k.total(set, j), k.total(0, j))
		}
		line("VEXTRACTF128 $1, Y%d, X%d", k.total(0, j), firstFree)
		line("VADDPD X%d, X%[2]d, X%[2]d", k.total(0, j), firstFree)
		line("VHADDPD X%[1]d, X%[1]d, X%[1]d", firstFree)
		line("VMOVSD X%d, %s", firstFree, k.result(j))
	}
	line("VZEROUPPER")
	line("RET")
}

// wide lists the loops of AVX-512, in which a register holds two sets of a total.
func (m *x86) wide(k kernel) {
	line("CMPB ·useAVX512(SB), $0")
	line("JE wide_end")
	for i := range k.scalarNames() {
		line("VBROADCASTSD X%[1]d, Z%[1]d", i)
	}
	m.lanes = 8
	switch {
	case k.totals == 0:
		m.repeat(k, "wide", slices.Compact([]int{min(2*k.vectors(), 4), 2}), 32)
		m.finishWide(k)
	case k.vectors() == 1:
		m.repeat(k, "wide", []int{2, 1}, 32)
	default:
		m.repeat(k, "wide", []int{k.vectors() / 2}, 32)
	}
	for set := 0; set+1 < k.vectors(); set += 2 {
		for j := range k.totals {
			line("VEXTRACTF64X4 $1, Z%d, Y%d", k.total(set, j), k.total(set+1, j))
		}
	}
	label("wide_end")
}

// finishWide lists one pass for the last 15 elements or fewer, since several short ones would each wait on their own results.
func (m *x86) finishWide(k kernel) {
	line("TESTQ CX, CX")
	line("JE done")
	line("MOVL $1, R14")
	line("SHLL CX, R14")
	line("DECL R14")
	line("KMOVW R14, K2")
	line("CMPQ CX, $8")
	line("JLE ragged1")
	line("KSHIFTRW $8, K2, K2")
	for m.ragged = 2; m.ragged > 0; m.ragged-- {
		if m.ragged == 1 {
			label("ragged1")
		}
		list(k, k.pass(m.ragged), k.total(k.vectors(), 0), 32)
		line("JMP done")
	}
}

// repeat lists, for each number of vectors, a loop that runs while that many remain.
func (m *x86) repeat(k kernel, prefix string, counts []int, registers int) {
	for _, vectors := range counts {
		name, step := fmt.Sprint(prefix, vectors), m.lanes*vectors
		line("CMPQ CX, $%d", step)
		line("JL %s_end", name)
		label(name)
		start := listing.Len()
		list(k, k.pass(vectors), k.total(k.vectors(), 0), registers)
		line("ADDQ $%d, AX", step)
		line("SUBQ $%d, CX", step)
		line("CMPQ CX, $%d", step)
		line("JGE %s", name)
		countPerElement(start, step)
		label(name + "_end")
	}
}

func (m *x86) isWide() bool { return m.lanes == 8 }

func (m *x86) name(v value) string {
	switch {
	case v.isConstant():
		return fmt.Sprintf("constants<>+%d(SB)", constantAt(v.word, v.word, v.word, v.word))
	case m.isWide():
		return fmt.Sprint("Z", v.number)
	}
	return fmt.Sprint("Y", v.number)
}

// reading gives a mnemonic the suffix by which AVX-512 spreads a constant over its lanes.
func (m *x86) reading(mnemonic string, v value) string {
	if m.isWide() && v.isConstant() {
		return mnemonic + ".BCST"
	}
	return mnemonic
}

// three lists an instruction of which only the first operand may be a constant.
func (m *x86) three(mnemonic string, first, second, result value) {
	line("%s %s, %s, %s", m.reading(mnemonic, first), m.name(first), m.name(second), m.name(result))
}

func (m *x86) move(from, to value) { line("VMOVAPD %s, %s", m.name(from), m.name(to)) }

func (m *x86) constant(word uint64) value {
	return queue(func(r value) { line("VBROADCASTSD %s, %s", m.name(bits(word)), m.name(r)) })
}

func (m *x86) element(slice, vector int) string {
	return fmt.Sprintf("%d(%s)(AX*8)", 8*m.lanes*vector, slicePointers[slice])
}

// transfer moves one vector. With the suffix .Z, AVX-512 clears the lanes that it leaves out.
func (m *x86) transfer(from, to string, vector int, suffix string) {
	switch {
	case vector+1 == m.ragged:
		line("VMOVUPD%s %s, K2, %s", suffix, from, to)
	case m.mask.isConstant():
		line("VMOVUPD %s, %s", from, to)
	default:
		line("VMASKMOVPD %s, %s, %s", from, m.name(m.mask), to)
	}
}

func (m *x86) load(slice, vector int) value {
	return queue(func(r value) { m.transfer(m.element(slice, vector), m.name(r), vector, ".Z") })
}

func (m *x86) store(slice, vector int, v value) {
	queueEffect(func() { m.transfer(m.name(v), m.element(slice, vector), vector, "") }, v)
}

func (m *x86) addToTotal(l *loop, j int, v value) {
	if !m.mask.isConstant() {
		v = and(v, m.mask)
	}
	if m.isWide() && l.vectors() == 1 {
		// There is one set, which takes each half in turn, as AVX2 would.
		upper := queue(func(r value) { line("VEXTRACTF64X4 $1, Z%d, Y%d", v.number, r.number) }, v)
		queueEffect(func() {
			for _, half := range []value{v, upper} {
				line("VADDPD Y%d, Y%[2]d, Y%[2]d", half.number, l.total(0, j))
			}
		}, v, upper)
		return
	}
	total := kept(l.total(l.vector*m.lanes/4, j))
	queueEffect(func() { m.three("VADDPD", v, total, total) }, v)
}

var x86Mnemonics = map[operation]string{
	opAdd: "VADDPD", opSub: "VSUBPD", opMul: "VMULPD", opDiv: "VDIVPD", opAnd: "VANDPD", opOr: "VORPD", opXor: "VXORPD",
	opAddIntegers: "VPADDQ", opLarger: "VMAXPD", opSmaller: "VMINPD",
}

func (m *x86) binary(op operation, a, b value) value {
	const isEqual, isLess, isGreater = 0x00, 0x11, 0x1e
	switch {
	case op == opEqual:
		return m.compare(isEqual, inRegister(a), b)
	case op == opGreater && a.isConstant():
		return m.compare(isLess, inRegister(b), a)
	case op == opGreater:
		return m.compare(isGreater, a, b)
	}
	a = inRegister(a)
	return queue(func(r value) { m.three(x86Mnemonics[op], b, a, r) }, a, b)
}

func (m *x86) compare(predicate int, a, b value) value {
	return queue(func(r value) {
		if m.isWide() {
			line("%s $%#x, %s, %s, K1", m.reading("VCMPPD", b), predicate, m.name(b), m.name(a))
			line("VPMOVM2Q K1, %s", m.name(r))
		} else {
			line("VCMPPD $%#x, %s, %s, %s", predicate, m.name(b), m.name(a), m.name(r))
		}
	}, a, b)
}

func (m *x86) fused(a, b, c value, subtract bool) value {
	mnemonic := "VFMADD"
	if subtract {
		mnemonic = "VFNMADD"
	}
	if c.isConstant() && !b.isConstant() {
		return queueOver(func(r value) { m.three(mnemonic+"213PD", c, b, r) }, a, b)
	}
	a = inRegister(a)
	return queueOver(func(r value) { m.three(mnemonic+"231PD", b, a, r) }, c, a, b)
}

func (m *x86) choose(condition, then, otherwise value) value {
	if m.isWide() {
		// 0xca is the truth table of "the first ? the second : the third".
		then = inRegister(then)
		return queueOver(func(r value) {
			line("%s $0xca, %s, %s, %s", m.reading("VPTERNLOGQ", otherwise), m.name(otherwise), m.name(then), m.name(r))
		}, condition, then, otherwise)
	}
	otherwise = inRegister(otherwise)
	return queue(func(r value) {
		line("VBLENDVPD %s, %s, %s, %s", m.name(condition), m.name(then), m.name(otherwise), m.name(r))
	}, condition, then, otherwise)
}

func (m *x86) sqrt(a value) value {
	return queue(func(r value) { line("VSQRTPD %s, %s", m.name(a), m.name(r)) }, a)
}

func (m *x86) shift(a value, by int) value {
	mnemonic := "VPSLLQ"
	if by < 0 {
		mnemonic, by = "VPSRLQ", -by
	}
	return queue(func(r value) { line("%s $%d, %s, %s", mnemonic, by, m.name(a), m.name(r)) }, a)
}
