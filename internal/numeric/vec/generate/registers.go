package main

import (
	"log"
	"slices"
)

// A register holds one result. Its number is chosen once a whole pass is known.
type register struct {
	number int
	// kept marks one that a kernel holds from start to end.
	kept bool
}

func kept(number int) value { return value{register: &register{number, true}} }

// An instruction reads its operands before it writes its result.
type instruction struct {
	result   *register
	operands []value
	// overwrites marks one whose result must be in its first operand's register.
	overwrites bool
	write      func(result value)
}

// queued holds the instructions of the copy of a body that is being built.
var queued []instruction

// queue adds an instruction, which write lists once the registers are chosen.
func queue(write func(result value), operands ...value) value {
	queued = append(queued, instruction{result: &register{}, operands: operands, write: write})
	return value{register: queued[len(queued)-1].result}
}

// queueOver is queue for an instruction that overwrites its first operand.
func queueOver(write func(result value), first value, others ...value) value {
	result := queue(write, append([]value{inRegister(first)}, others...)...)
	queued[len(queued)-1].overwrites = true
	return result
}

// queueEffect is queue for an instruction with no result.
func queueEffect(write func(), operands ...value) {
	queued = append(queued, instruction{operands: operands, write: func(value) { write() }})
}

// list writes a pass, with the registers from first up to limit. There are no
// branches in it, so a register is free after the last instruction that reads it.
func list(k kernel, pass []instruction, first, limit int) {
	lastRead := map[*register]int{}
	for at, step := range pass {
		for _, operand := range step.operands {
			lastRead[operand.register] = at
		}
	}
	// freeAfter has, for each register, the last instruction that needs its value.
	freeAfter := slices.Repeat([]int{-1}, limit)
	free := func(before int) int {
		at := slices.IndexFunc(freeAfter[first:], func(last int) bool { return last < before })
		if at < 0 {
			log.Fatalf("%s needs more than %d registers; lower its unroll, or split it", k.name, limit)
		}
		return first + at
	}
	for at, step := range pass {
		result := value{register: step.result}
		switch {
		case step.result == nil:
			step.write(result)
			continue
		case !step.overwrites:
			result.number = free(at + 1)
		case !step.operands[0].kept && lastRead[step.operands[0].register] == at:
			result.number = step.operands[0].number
		default:
			result.number = free(at)
			target.move(step.operands[0], result)
		}
		freeAfter[result.number] = max(at, lastRead[step.result])
		step.write(result)
	}
}
