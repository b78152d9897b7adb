package main

import (
	"fmt"
	"log"
	"slices"
	"strings"
)

// A kernel is a function of equally long slices and of scalars, both named in
// space-separated lists. It returns the given number of totals.
type kernel struct {
	name, slices, scalars string
	totals                int
	// unroll is how many vectors AVX2 works on at once, as far as its 16 registers
	// allow. It sets the order in which totals are added, and so their last bits.
	unroll int
	body   func(l *loop)
}

func (k kernel) sliceNames() []string  { return strings.Fields(k.slices) }
func (k kernel) scalarNames() []string { return strings.Fields(k.scalars) }
func (k kernel) vectors() int          { return max(k.unroll, 1) }

func (k kernel) signature() string {
	text := k.name + "Vector(" + strings.Join(k.sliceNames(), ", ") + " []float64"
	if k.scalars != "" {
		text += ", " + strings.Join(k.scalarNames(), ", ") + " float64"
	}
	if k.totals == 0 {
		return text + ")"
	}
	var results []string
	for j := range k.totals {
		results = append(results, fmt.Sprint("total", j))
	}
	return text + ") (" + strings.Join(results, ", ") + " float64)"
}

// The places of the arguments and results in the frame.
func (k kernel) resultAt(j int) int  { return 24*len(k.sliceNames()) + 8*(len(k.scalarNames())+j) }
func (k kernel) length() string      { return k.sliceNames()[0] + "_len+8(FP)" }
func (k kernel) base(i int) string   { return fmt.Sprintf("%s_base+%d(FP)", k.sliceNames()[i], 24*i) }
func (k kernel) result(j int) string { return fmt.Sprintf("total%d+%d(FP)", j, k.resultAt(j)) }
func (k kernel) scalar(i int) string {
	return fmt.Sprintf("%s+%d(FP)", k.scalarNames()[i], 24*len(k.sliceNames())+8*i)
}

// total numbers the register of the j'th total in one of the sets that are added
// at the end. The scalars have the registers before these, and all keep them throughout.
func (k kernel) total(set, j int) int { return len(k.scalarNames()) + set*k.totals + j }

// A loop is one copy of a kernel's body, which works on one vector of each slice.
type loop struct {
	kernel
	// vector counts whole vectors from the start of the pass.
	vector int
}

// get returns a scalar, or the current elements of a slice.
func (l *loop) get(name string) value {
	if at := slices.Index(l.scalarNames(), name); at >= 0 {
		return kept(at)
	}
	return target.load(l.slice(name), l.vector)
}

func (l *loop) set(name string, v value) { target.store(l.slice(name), l.vector, inRegister(v)) }

// addToTotal adds v's lanes to the j'th result.
func (l *loop) addToTotal(j int, v value) { target.addToTotal(l, j, v) }

func (l *loop) slice(name string) int {
	at := slices.Index(l.sliceNames(), name)
	if at < 0 {
		log.Fatalf("%s has no slice %s", l.name, name)
	}
	return at
}

// pass returns copies of the body on consecutive vectors, an instruction from each
// in turn. The processor then has other work while one copy waits on a chain of results.
func (k kernel) pass(vectors int) (woven []instruction) {
	copies := make([][]instruction, vectors)
	for vector := range copies {
		queued = nil
		k.body(&loop{k, vector})
		copies[vector] = queued
	}
	for at := range copies[0] {
		for _, instructions := range copies {
			woven = append(woven, instructions[at])
		}
	}
	return woven
}

// countPerElement notes in the listing what the loop that starts at an offset costs.
func countPerElement(from, elements int) {
	line("// %.3g instructions for each element", float64(strings.Count(listing.String()[from:], "\n"))/float64(elements))
}
