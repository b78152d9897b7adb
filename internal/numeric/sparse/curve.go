package sparse

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
)

// The curve is cut into pieces along t = ln((1 - rho/lower)/(1 - rho/upper)).
// That sends the ends of the range to infinity and every real eigenvalue's
// singularity to a distance of pi, so the error of a Chebyshev series on a
// piece falls by a factor of 4.4 with each degree, wherever the piece lies.
// Complex eigenvalues can come nearer, and then the degree is doubled.
const (
	pieceWidth = 3.0
	// firstPiece starts here, so that it holds rho = 0 and the usual estimates.
	firstPiece = -0.75
	// reach ends the curve within about 1e-7 of the ends of the range.
	reach                       = 5
	firstDegree, greatestDegree = 16, 128
	// seriesTolerance is for the last two coefficients, against the piece's largest value.
	seriesTolerance = 1e-9
)

// A Block is a matrix that stands Count times on the diagonal of a larger one.
type Block struct {
	Plan  *Plan
	Count int
}

// A Curve is ln|I - rho W| as a smooth function of rho. Each piece is
// interpolated from exact values when it is first asked for, so a value does not
// depend on what was asked before. It is safe for concurrent use.
type Curve struct {
	ctx          context.Context
	blocks       []Block
	lower, upper float64
	workspaces   []Workspace

	mutex  sync.Mutex
	pieces map[int]*piece
}

// A piece is nil if a factorisation failed in it.
type piece struct{ value, slope, curvature series }

// NewCurve returns the curve of a block-diagonal W on its range of rho. It runs
// up to threads factorisations at once, and fails everywhere once ctx is done.
func NewCurve(ctx context.Context, blocks []Block, lower, upper float64, threads int) *Curve {
	return &Curve{
		ctx: ctx, blocks: blocks, lower: lower, upper: upper,
		workspaces: make([]Workspace, min(max(threads, 1), firstDegree+1)), pieces: map[int]*piece{},
	}
}

// At returns the log determinant and its first two derivatives. The value is
// -Inf outside the range.
func (c *Curve) At(rho float64) (value, slope, curvature float64) {
	found, x := c.locate(rho)
	if found == nil {
		return math.Inf(-1), math.NaN(), math.NaN()
	}
	fromLower, toUpper := 1/(rho-c.lower), 1/(c.upper-rho)
	dx := (fromLower + toUpper) * 2 / pieceWidth
	ddx := (toUpper*toUpper - fromLower*fromLower) * 2 / pieceWidth
	slope = found.slope.at(x)
	return found.value.at(x), slope * dx, found.curvature.at(x)*dx*dx + slope*ddx
}

// Error estimates the error of the value at rho by the size of the last two
// terms of its series.
func (c *Curve) Error(rho float64) float64 {
	if found, _ := c.locate(rho); found != nil {
		return found.value.tail()
	}
	return math.Inf(1)
}

// locate returns the piece that holds rho, and rho's place in it from -1 to 1.
func (c *Curve) locate(rho float64) (*piece, float64) {
	along := (toAlong(rho, c.lower, c.upper) - firstPiece) / pieceWidth
	if !(along >= -reach && along < reach+1) {
		return nil, 0
	}
	index := int(math.Floor(along))
	c.mutex.Lock()
	defer c.mutex.Unlock()
	found, known := c.pieces[index]
	if !known {
		found = c.interpolate(index)
		c.pieces[index] = found
	}
	return found, 2*(along-float64(index)) - 1
}

func (c *Curve) interpolate(index int) *piece {
	var values []float64
	for degree := firstDegree; ; degree *= 2 {
		if values = c.refine(index, degree, values); values == nil {
			return nil
		}
		fitted := seriesThrough(values)
		if fitted.tail() <= seriesTolerance*max(1, math.Abs(values[0]), math.Abs(values[degree])) || degree == greatestDegree {
			slope := fitted.derivative()
			return &piece{fitted, slope, slope.derivative()}
		}
	}
}

// refine returns exact values at a piece's Chebyshev points, of which those of
// half the degree, where known, are every other one. It returns nil on a failure.
func (c *Curve) refine(index, degree int, known []float64) []float64 {
	values := make([]float64, degree+1)
	err := parallel.Each(c.ctx, len(c.workspaces), len(values), func(worker, k int) (err error) {
		if known != nil && k%2 == 0 {
			values[k] = known[k/2]
			return nil
		}
		t := firstPiece + pieceWidth*(float64(index)+(1+chebyshevPoint(k, degree))/2)
		values[k], err = c.exact(fromAlong(t, c.lower, c.upper), &c.workspaces[worker])
		return err
	})
	if errors.Is(err, crash.ErrPanic) {
		// A fault of ours must not pass for a value of rho that is out of range.
		panic(err)
	}
	if err != nil {
		return nil
	}
	return values
}

func (c *Curve) exact(rho float64, ws *Workspace) (float64, error) {
	sum := 0.0
	for _, block := range c.blocks {
		if err := c.ctx.Err(); err != nil {
			return 0, err
		}
		logDet, err := block.Plan.LogDet(rho, ws)
		if err != nil {
			return 0, err
		}
		sum += float64(block.Count) * logDet
	}
	return sum, nil
}

// Release frees the memory of the factorisations. Pieces already made are kept.
func (c *Curve) Release() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	clear(c.workspaces)
}
