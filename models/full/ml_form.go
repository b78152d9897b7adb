package full

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
)

// A row's likelihood depends on theta through a few indices. Given the reduced
// forms' errors (equations 4.5 and 4.6), u's error departs from its mean by a
// deviation with the sd exp(logSpread), and
//
//	u = exp(scale) G(shift + deviation)
//	gap + u - tilt deviation ~ N(0, exp(logNoise)^2)
//
// G is the inverse of H, and z'gamma is part of shift. Under a copula G takes a
// normal score to a standard u, and z'gamma is scale.
const (
	gap = iota
	scale
	shift
	tilt
	logSpread
	logNoise
	// The reduced forms' log density is logRoot, less half the square of each
	// index from whitened on.
	logRoot
	whitened

	// The indices before this many take an integral over u.
	integrated = logRoot
)

// A form is what phi adds to the indices. For each it holds a coefficient on
// every reduced form's error, and then a constant.
type form struct {
	values []float64
	width  int
}

func (f form) of(index int) []float64 { return f.values[index*f.width:][:f.width] }

func (f form) constant(index int) *float64 { return &f.of(index)[f.width-1] }

// A former is the workspace that turns phi into a form.
type former struct {
	at      *covariance.Matrices
	reduced *basis.Normal
	width   int
}

func newFormer(d *data) *former {
	return &former{d.structure.NewMatrices(), basis.NewNormal(d.endogenous()), d.endogenous() + 1}
}

func (f *former) size() int { return (whitened + f.width - 1) * f.width }

func (f *former) form(phi []float64) form {
	values := make([]float64, f.size())
	f.write(values, phi)
	return form{values, f.width}
}

func (f *former) write(values, phi []float64) {
	clear(values)
	at, dst, endogenous := f.at, form{values, f.width}, f.width-1
	at.Set(phi)
	*dst.constant(tilt) = at.OnNoise[uError]
	*dst.constant(logSpread) = -math.Log(at.Kappa) / 2
	*dst.constant(logNoise) = -math.Log(at.Precision[noiseError][noiseError]) / 2
	for k := range endogenous {
		dst.of(shift)[k] = at.OnU[firstReduced+k]
		dst.of(gap)[k] = -at.OnNoise[firstReduced+k] - at.OnNoise[uError]*at.OnU[firstReduced+k]
		copy(f.reduced.Precision[k], at.Covariance[firstReduced+k][firstReduced:])
	}
	if !f.reduced.Factor(endogenous) {
		*dst.constant(logRoot) = math.NaN()
		return
	}
	// The rows of the Cholesky factor's inverse whiten the errors.
	for k, root := range f.reduced.Precision {
		row := dst.of(whitened + k)[:endogenous]
		row[k] = 1
		f.reduced.Solve(row)
		*dst.constant(logRoot) -= math.Log(root[k])
	}
}

// A form involves no data and is smooth, so this stencil differentiates it to
// about 1e-12, whichever chain of regressions phi describes.
var fourthOrder = fd.Formula{
	Stencil:    []fd.Point{{Loc: -2, Coeff: 1.0 / 12}, {Loc: -1, Coeff: -8.0 / 12}, {Loc: 1, Coeff: 8.0 / 12}, {Loc: 2, Coeff: -1.0 / 12}},
	Derivative: 1, Step: 1.0 / 1024,
}

// slopes returns the form's derivative by each element of phi.
func (f *former) slopes(phi []float64) []form {
	jacobian := mat.NewDense(f.size(), len(phi), nil)
	fd.Jacobian(jacobian, f.write, phi, &fd.JacobianSettings{Formula: fourthOrder})
	slopes := make([]form, len(phi))
	for j := range slopes {
		slopes[j] = form{mat.Col(nil, j, jacobian), f.width}
	}
	return slopes
}

// curvature returns the Hessian by phi of the form's inner product with by.
func (f *former) curvature(phi []float64, by form) *mat.SymDense {
	values, hessian := make([]float64, f.size()), mat.NewSymDense(len(phi), nil)
	fd.Hessian(hessian, func(phi []float64) float64 {
		f.write(values, phi)
		return vec.Dot(values, by.values)
	}, phi, &fd.Settings{Formula: fd.Central, Step: 1.0 / 8192})
	return hessian
}
