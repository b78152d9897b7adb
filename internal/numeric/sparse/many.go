package sparse

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// columnsAtOnce keeps a front's share of the right-hand sides in the cache.
const columnsAtOnce = 128

// AddSolutions is Solve for each column of b, by matrix products. It adds each
// solution, times its weight, to that column of sums. Both are lists of rows.
func (f *Factor) AddSolutions(sums, b [][]float64, weights []float64) {
	p, s := f.plan, &sweeper{}
	for first := 0; first < len(weights); first += columnsAtOnce {
		end := min(first+columnsAtOnce, len(weights))
		x := over(&s.all, len(b), end-first)
		for position, row := range p.order {
			copy(x.Row(position), b[row][first:end])
		}
		for k, front := range p.fronts {
			local := s.gather(x, front.members)
			s.forward(f.panels[k], local)
			scatterRows(x, front.members, local)
		}
		for k, front := range slices.Backward(p.fronts) {
			local := s.gather(x, front.members)
			s.back(f.panels[k], local)
			scatterRows(x, front.members[:front.pivots], local)
		}
		for position, row := range p.order {
			vec.AddProduct(sums[row][first:end], weights[first:end], x.Row(position))
		}
	}
}

type sweeper struct {
	all, local, solved []float64
	multiplier         dense.Multiplier
}

// over returns a block in a buffer, which it lengthens if need be.
func over(buffer *[]float64, rows, cols int) dense.Block {
	*buffer = slices.Grow((*buffer)[:0], rows*cols)
	return dense.Over(*buffer, rows, cols)
}

func (s *sweeper) gather(x dense.Block, members []int32) dense.Block {
	local := over(&s.local, len(members), x.Cols)
	for i, member := range members {
		copy(local.Row(i), x.Row(int(member)))
	}
	return local
}

func scatterRows(x dense.Block, members []int32, local dense.Block) {
	for i, member := range members {
		copy(x.Row(int(member)), local.Row(i))
	}
}

func (s *sweeper) forward(panels []panel, x dense.Block) {
	for _, step := range panels {
		width := step.inverse.Rows
		own, solved := x.View(0, 0, width, x.Cols), over(&s.solved, width, x.Cols)
		clear(solved.Data)
		s.multiplier.AddProduct(solved, 1, step.inverse, own)
		own.CopyFrom(solved)
		x = x.View(width, 0, x.Rows-width, x.Cols)
		s.multiplier.AddProduct(x, -1, step.below, solved)
	}
}

func (s *sweeper) back(panels []panel, x dense.Block) {
	for k, step := range slices.Backward(panels) {
		first, width := k*panelWidth, step.right.Rows
		s.multiplier.AddProduct(x.View(first, 0, width, x.Cols), -1, step.right, x.View(first+width, 0, step.right.Cols, x.Cols))
	}
}
