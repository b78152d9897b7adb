package sparse

import (
	"errors"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
)

// panelWidth is the number of pivots that are eliminated by one matrix product.
const panelWidth = 48

// smallestPivot bounds the loss of accuracy from taking pivots down the diagonal.
// That order is stable whenever |rho| is under the reciprocal of W's largest
// eigenvalue (an H-matrix), or W is similar to a symmetric matrix.
const smallestPivot = 1e-10

// ErrSingular says that rho is outside its range, or too near the end of it.
var ErrSingular = errors.New("the matrix I - rho W is singular or nearly so")

// A Workspace is the memory of one elimination at a time. Its zero value is
// ready, and it can serve several plans in turn.
type Workspace struct {
	multiplier          dense.Multiplier
	front, stack, panel []float64
	place               []int32
}

func (ws *Workspace) fit(p *Plan) {
	ws.front = slices.Grow(ws.front[:0], p.largestFront)
	ws.stack = slices.Grow(ws.stack[:0], p.deepestStack)
	ws.panel = slices.Grow(ws.panel[:0], panelWidth*int(math.Sqrt(float64(p.largestFront))+1))
	ws.place = slices.Grow(ws.place[:0], len(p.order))[:len(p.order)]
}

// LogDet returns ln|I - rho W|, exact but for rounding.
func (p *Plan) LogDet(rho float64, ws *Workspace) (float64, error) {
	return p.eliminate(rho, ws, nil)
}

// eliminate goes through the fronts. With no factor to fill, a symmetric twin
// serves as well as W, and only lower triangles are needed.
func (p *Plan) eliminate(rho float64, ws *Workspace, factor *Factor) (float64, error) {
	ws.fit(p)
	lower := factor == nil && p.twin != nil
	pivots := dense.Pivots{Smallest: math.Inf(1)}
	for k := range p.fronts {
		f := &p.fronts[k]
		matrix := p.assemble(f, rho, lower, ws)
		for done := 0; done < f.pivots; done += panelWidth {
			left := matrix.Rows - done
			step := ws.eliminatePanel(matrix.View(done, done, left, left), min(panelWidth, f.pivots-done), lower, &pivots)
			if factor != nil {
				factor.panels[k] = append(factor.panels[k], panel{step.inverse.Clone(), step.right.Clone(), step.below.Clone()})
			}
		}
		for i := f.pivots; i < matrix.Rows; i++ {
			ws.stack = append(ws.stack, matrix.Row(i)[f.pivots:]...)
		}
	}
	// With real eigenvalues, a negative pivot means that rho has passed one's reciprocal.
	passed := pivots.Negative%2 == 1 || p.twin != nil && pivots.Negative > 0
	if passed || !(pivots.Smallest >= smallestPivot) {
		return 0, ErrSingular
	}
	return pivots.LogProduct, nil
}

// assemble sums a front from I - rho W and from its children's updates, which
// it takes off the stack.
func (p *Plan) assemble(f *front, rho float64, lower bool, ws *Workspace) dense.Block {
	size := len(f.members)
	matrix := dense.Over(ws.front, size, size)
	clear(matrix.Data)
	f.locate(ws.place)
	if lower {
		p.addTwin(matrix, f, rho, ws.place)
	} else {
		p.addWeights(matrix, f, rho, ws.place)
	}
	for _, child := range slices.Backward(f.children) {
		places := p.fronts[child].inParent
		top := len(ws.stack) - len(places)*len(places)
		update := dense.Over(ws.stack[top:], len(places), len(places))
		for i, place := range places {
			row, from := matrix.Row(int(place)), update.Row(i)
			if lower {
				from = from[:i+1]
			}
			for j, value := range from {
				row[places[j]] += value
			}
		}
		ws.stack = ws.stack[:top]
	}
	return matrix
}

// addTwin writes the pivots' columns of I - rho twin, from the diagonal down.
func (p *Plan) addTwin(matrix dense.Block, f *front, rho float64, place []int32) {
	for i, pivot := range f.members[:f.pivots] {
		matrix.Row(i)[i] = 1
		columns, values := p.twin.Row(int(p.order[pivot]))
		for k, j := range columns {
			if position := p.position[j]; position > pivot {
				matrix.Data[int(place[position])*matrix.Stride+i] = -rho * values[k]
			}
		}
	}
}

// addWeights writes the pivots' rows and columns of I - rho W.
func (p *Plan) addWeights(matrix dense.Block, f *front, rho float64, place []int32) {
	first, last := f.members[0], f.members[f.pivots-1]
	for i, member := range f.members {
		row, reach := matrix.Row(i), last
		if i < f.pivots {
			row[i], reach = 1, math.MaxInt32
		}
		columns, values := p.w.Row(int(p.order[member]))
		for k, j := range columns {
			if position := p.position[j]; position >= first && position <= reach {
				row[place[position]] = -rho * values[k]
			}
		}
	}
}

// A panel is one step of block elimination of [A B; C D]: inverse is A^-1,
// right is A^-1 B and below is C. What is left to eliminate is D - C A^-1 B.
type panel struct{ inverse, right, below dense.Block }

// eliminatePanel takes the first pivots out of matrix. The panel that it
// returns is valid until the workspace is next used.
func (ws *Workspace) eliminatePanel(matrix dense.Block, width int, lower bool, pivots *dense.Pivots) panel {
	rest := matrix.Rows - width
	step := panel{matrix.View(0, 0, width, width), dense.Over(ws.panel, width, rest), matrix.View(width, 0, rest, width)}
	beside, remainder := matrix.View(0, width, width, rest), matrix.View(width, width, rest, rest)
	if lower {
		step.inverse.MirrorLower()
		beside.TransposeFrom(step.below)
	}
	step.inverse.Invert(pivots)
	clear(step.right.Data)
	ws.multiplier.AddProduct(step.right, 1, step.inverse, beside)
	if lower {
		ws.multiplier.AddLowerProduct(remainder, -1, step.below, step.right)
	} else {
		ws.multiplier.AddProduct(remainder, -1, step.below, step.right)
	}
	return step
}
