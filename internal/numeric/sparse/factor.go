package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
)

// A Factor is I - rho W in block LU form.
type Factor struct {
	// LogDet is ln|I - rho W|.
	LogDet float64
	plan   *Plan
	rho    float64
	panels [][]panel
}

// Factorise returns the factor at rho, or ErrSingular.
func (p *Plan) Factorise(rho float64) (*Factor, error) {
	factor := &Factor{plan: p, rho: rho, panels: make([][]panel, len(p.fronts))}
	var err error
	if factor.LogDet, err = p.eliminate(rho, new(Workspace), factor); err != nil {
		return nil, err
	}
	return factor, nil
}

// Solve returns (I - rho W)^-1 b.
func (f *Factor) Solve(b []float64) []float64 {
	p := f.plan
	x := make([]float64, len(b))
	for position, row := range p.order {
		x[position] = b[row]
	}
	var local []float64
	visit := func(k int, sweep func([]panel, []float64)) {
		local = local[:0]
		for _, member := range p.fronts[k].members {
			local = append(local, x[member])
		}
		sweep(f.panels[k], local)
		for i, member := range p.fronts[k].members {
			x[member] = local[i]
		}
	}
	for k := range p.fronts {
		visit(k, sweepForward)
	}
	for k := range slices.Backward(p.fronts) {
		visit(k, sweepBack)
	}
	solution := make([]float64, len(b))
	for position, row := range p.order {
		solution[row] = x[position]
	}
	return solution
}

func sweepForward(panels []panel, x []float64) {
	var solved [panelWidth]float64
	for _, step := range panels {
		width := step.inverse.Rows
		for i := range width {
			solved[i] = floats.Dot(step.inverse.Row(i), x[:width])
		}
		copy(x, solved[:width])
		for i := range step.below.Rows {
			x[width+i] -= floats.Dot(step.below.Row(i), x[:width])
		}
		x = x[width:]
	}
}

func sweepBack(panels []panel, x []float64) {
	for k, step := range slices.Backward(panels) {
		own := x[k*panelWidth:]
		for i := range step.right.Rows {
			own[i] -= floats.Dot(step.right.Row(i), own[step.right.Rows:])
		}
	}
}

// Residual returns the largest element of b - (I - rho W) x, over the largest
// of x and b. It is near 1e-16 after a stable Solve.
func (f *Factor) Residual(x, b []float64) float64 {
	lag := make([]float64, len(x))
	f.plan.w.Multiply(lag, x)
	residual, size := 0.0, math.SmallestNonzeroFloat64
	for i := range x {
		residual = max(residual, math.Abs(b[i]-x[i]+f.rho*lag[i]))
		size = max(size, math.Abs(x[i]), math.Abs(b[i]))
	}
	return residual / size
}

// InverseDiagonal returns the diagonal of (I - rho W)^-1 by selected inversion
// (Erisman and Tinney 1975): going back from the last front, the inverse among
// one front's members needs only that among its parent's. It is exact but for
// rounding, and costs about two factorisations.
func (f *Factor) InverseDiagonal() []float64 {
	s := selector{factor: f, diagonal: make([]float64, len(f.plan.order))}
	free := make([]float64, f.plan.heaviestPath)
	isChild := make([]bool, len(f.plan.fronts))
	for k, front := range slices.Backward(f.plan.fronts) {
		for _, child := range front.children {
			isChild[child] = true
		}
		if !isChild[k] {
			s.descend(k, dense.Block{}, free)
		}
	}
	return s.diagonal
}

type selector struct {
	factor           *Factor
	diagonal, scaled []float64
	multiplier       dense.Multiplier
}

// descend finds the inverse among a front's members, in free memory, and then its children's.
func (s *selector) descend(k int, parent dense.Block, free []float64) {
	plan := s.factor.plan
	front := &plan.fronts[k]
	inverse := dense.Over(free, len(front.members), len(front.members))
	clear(inverse.Data)
	for i, place := range front.inParent {
		row, from := inverse.Row(front.pivots + i)[front.pivots:], parent.Row(int(place))
		for j, column := range front.inParent {
			row[j] = from[column]
		}
	}
	for n, step := range slices.Backward(s.factor.panels[k]) {
		done := n * panelWidth
		s.extend(inverse.View(done, done, inverse.Rows-done, inverse.Rows-done), step)
	}
	for i, pivot := range front.members[:front.pivots] {
		s.diagonal[plan.order[pivot]] = inverse.Row(i)[i]
	}
	for _, child := range front.children {
		s.descend(child, inverse, free[len(inverse.Data):])
	}
}

// extend fills in a panel's rows and columns of the inverse from its trailing
// block Z: the inverse of [A B; C D] is [A^-1 + R Z C A^-1, -R Z; -Z C A^-1, Z],
// with R = A^-1 B.
func (s *selector) extend(inverse dense.Block, step panel) {
	width, rest := step.right.Rows, step.right.Cols
	corner, beside := inverse.View(0, 0, width, width), inverse.View(0, width, width, rest)
	below, trailing := inverse.View(width, 0, rest, width), inverse.View(width, width, rest, rest)
	s.scaled = slices.Grow(s.scaled[:0], rest*width)
	scaled := dense.Over(s.scaled, rest, width)
	clear(scaled.Data)
	s.multiplier.AddProduct(scaled, 1, step.below, step.inverse)
	s.multiplier.AddProduct(below, -1, trailing, scaled)
	s.multiplier.AddProduct(beside, -1, step.right, trailing)
	corner.CopyFrom(step.inverse)
	s.multiplier.AddProduct(corner, -1, step.right, below)
}
