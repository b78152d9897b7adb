package components

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// coordinates are the model's data in a form that does not depend on their units: each
// design is orthonormal, and each left-hand side is its least squares residual. This file
// maps the coefficients of that form to the parameters that users read, and back.
type coordinates struct {
	*data
	at places

	frontierBasis, exogenousBasis regress.Mixing
	varianceBases                 [partCount]regress.Recipes
	// The fits are the least squares coefficients that were taken out. outcomeUnit is
	// the residuals' sd, negative for a cost frontier, and errorUnits are the reduced forms'.
	outcomeFit, errorUnits []float64
	formFits               [][]float64
	outcomeUnit            float64

	// count is the rows' weight, and changes is that less what fixed effects use up.
	count, changes float64
	// errorMoments are the weighted inner products of the endogenous columns.
	errorMoments [][]float64
}

func (m *model) newCoordinates(lanes int) *coordinates {
	s := m.sample
	if m.isFixed() {
		s = terms.Within(s)
	}
	designs := m.designs(s)
	c := regress.Compress(slices.Concat(slices.Concat(designs[:]...), s.Frontier, s.Exogenous, s.Endogenous, models.Design{s.Outcome}).Columns(), s.Weights)
	d := data{panel: newPanel(s, lanes), law: m.law, isFixed: m.isFixed()}
	x := &coordinates{at: m.places(), count: c.Count, changes: c.Count}
	whiten := func(design models.Design) (equation, regress.Recipes) {
		recipes := c.Whitening(design.Columns())
		e := equation{hasConst: design.HasConst()}
		if e.hasConst {
			recipes[0][0] = 1
		}
		e.sparse = regress.NewSparse(design.Columns(), recipes, s.Weights)
		if e.sparse != nil {
			e.columns = d.gatherAll(e.sparse.Dense())
			return e, recipes
		}
		for j, recipe := range recipes {
			e.columns = append(e.columns, d.gather(design[:j+1].Times(recipe)))
		}
		return e, recipes
	}
	// withMixing keeps any sparse form, which is in the sample's order until here.
	withMixing := func(e equation, recipes regress.Recipes) (equation, regress.Mixing) {
		sparse := e.sparse
		e.sparse = sparse.Arranged(d.gather)
		if sparse != nil {
			return e, sparse
		}
		return e, recipes
	}
	// residual also returns it short, and in its own unit.
	residual := func(y models.Term, design models.Design) (column, short, fit []float64, sd float64) {
		found := regress.NewBasis(c.Shorts(design.Columns())).Regress(c.Short(y.Values))
		column, sd = design.Times(found.Coefficients), math.Sqrt(found.SumOfSquares/c.Count)
		floats.Scale(1/sd, found.Residual)
		return d.gather(floats.SubTo(column, y.Values, column)), found.Residual, found.Coefficients, sd
	}

	d.frontier, x.frontierBasis = withMixing(whiten(s.Frontier))
	for p, design := range designs {
		d.variances[p], x.varianceBases[p] = whiten(design)
		d.variances[p].sparse = nil
	}
	d.outcome, _, x.outcomeFit, d.unit = residual(s.Outcome, s.Frontier)
	floats.Scale(s.Sign(), d.outcome)
	x.outcomeUnit = s.Sign() * d.unit

	d.exogenous, x.exogenousBasis = withMixing(whiten(s.Exogenous))
	var shorts [][]float64
	for _, variable := range s.Endogenous {
		column, short, fit, sd := residual(variable, s.Exogenous)
		floats.Scale(1/sd, column)
		d.endogenous.columns, shorts = append(d.endogenous.columns, column), append(shorts, short)
		x.formFits, x.errorUnits = append(x.formFits, fit), append(x.errorUnits, sd)
	}
	for k, left := range shorts {
		x.errorMoments = append(x.errorMoments, nil)
		for _, right := range shorts {
			x.errorMoments[k] = append(x.errorMoments[k], floats.Dot(left, right))
		}
	}
	for _, rows := range s.RowsByFirm() {
		if m.isFixed() && s.Weights != nil {
			x.changes -= s.Weights[rows[0]]
		} else if m.isFixed() {
			x.changes--
		}
	}
	x.data = d.placed()
	return x
}

// eachSparse visits the frontier and the reduced forms that have many dummies, with their columns in the sample's order.
func (x *coordinates) eachSparse(visit func(columns *regress.Sparse, first int)) {
	if columns, ok := x.frontierBasis.(*regress.Sparse); ok {
		visit(columns, x.frontier.first)
	}
	for k := range x.endogenousCount() {
		if columns, ok := x.exogenousBasis.(*regress.Sparse); ok {
			visit(columns, x.form(k).first)
		}
	}
}

// with returns the coordinates of a variant, which shares their columns.
func (x coordinates) with(change func(d *data)) *coordinates {
	d := *x.data
	change(&d)
	x.data = d.placed()
	return &x
}

// logEtaFactor is ln c at the means of the noise's terms, negated. The coefficients have eta
// there, which keeps it apart from the origin of those terms.
func (x *coordinates) logEtaFactor(parameters, coefficients []float64) float64 {
	if e := x.variances[noise]; e.hasConst {
		return (x.at.of(noise, parameters)[0] - coefficients[e.first]) / 2
	}
	return 0
}

func (x *coordinates) piOf(k int, parameters []float64) []float64 {
	return parameters[x.at.pi+k*len(x.exogenous.columns):][:len(x.exogenous.columns)]
}

// toParameters writes all of them but cov, and returns the log Jacobian up to a constant.
// A part that has no columns is at zero, and a term that has none has no effect.
func (x *coordinates) toParameters(dst, coefficients []float64) (logJacobian float64) {
	beta := dst[:len(x.outcomeFit)]
	x.frontierBasis.Outward(beta, x.frontier.of(coefficients))
	floats.AddScaledTo(beta, x.outcomeFit, x.outcomeUnit, beta)
	for p, e := range x.variances {
		own := x.at.of(part(p), dst)
		x.varianceBases[p].Outward(own, e.of(coefficients))
		if e.isAbsent() && len(own) > 0 {
			own[0] = models.LogOfZero
		}
	}
	logFactor := x.logEtaFactor(dst, coefficients)
	for k, eta := range x.endogenous.of(coefficients) {
		dst[x.at.eta+k] = eta * math.Exp(logFactor) * x.outcomeUnit / x.errorUnits[k]
		pi := x.piOf(k, dst)
		x.exogenousBasis.Outward(pi, x.form(k).of(coefficients))
		floats.AddScaledTo(pi, x.formFits[k], x.errorUnits[k], pi)
	}
	return float64(x.endogenousCount()) * logFactor
}

// pull writes the gradient of logJacobian + by'parameters by the coefficients of the whole
// model, given what toParameters made of them.
func (x *coordinates) pull(dst, by, parameters, coefficients []float64) {
	x.frontierBasis.Pull(x.frontier.of(dst), x.outcomeUnit, by)
	for p, e := range x.variances {
		x.varianceBases[p].Pull(e.of(dst), 1, x.at.of(part(p), by))
	}
	factor, byLogFactor := math.Exp(x.logEtaFactor(parameters, coefficients)), 0.0
	for k, unit := range x.errorUnits {
		dst[x.endogenous.first+k] = by[x.at.eta+k] * factor * x.outcomeUnit / unit
		byLogFactor += 1 + by[x.at.eta+k]*parameters[x.at.eta+k]
		x.exogenousBasis.Pull(x.form(k).of(dst), unit, x.piOf(k, by))
	}
	if e := x.variances[noise]; e.hasConst {
		for j, recipe := range x.varianceBases[noise][1:] {
			dst[e.first+1+j] += byLogFactor * recipe[0] / 2
		}
	}
}

// fromParameters is the inverse of toParameters, with C left at 0.
func (x *coordinates) fromParameters(parameters []float64) []float64 {
	coefficients := make([]float64, x.size())
	inward := func(e equation, basis regress.Mixing, values, fit []float64, unit float64) {
		own := floats.SubTo(e.of(coefficients), values[:len(fit)], fit)
		floats.Scale(1/unit, own)
		basis.Inward(own)
	}
	inward(x.frontier, x.frontierBasis, parameters, x.outcomeFit, x.outcomeUnit)
	for p, e := range x.variances {
		inward(e, x.varianceBases[p], x.at.of(part(p), parameters), make([]float64, len(e.columns)), 1)
	}
	for k := range x.endogenousCount() {
		coefficients[x.endogenous.first+k] = parameters[x.at.eta+k] * math.Exp(-x.logEtaFactor(parameters, coefficients)) * x.errorUnits[k] / x.outcomeUnit
		inward(x.form(k), x.exogenousBasis, x.piOf(k, parameters), x.formFits[k], x.errorUnits[k])
	}
	return coefficients
}

// squares returns the weighted inner product of two reduced forms' errors, each in its own unit.
func (x *coordinates) squares(k, l int, coefficients []float64) float64 {
	return x.errorMoments[k][l] + x.count*floats.Dot(x.form(k).of(coefficients), x.form(l).of(coefficients))
}

// root returns C.
func (d *data) root(coefficients []float64) *mat.TriDense {
	root := mat.NewTriDense(d.endogenousCount(), mat.Lower, nil)
	for k := range d.endogenousCount() {
		for l := range k {
			root.SetTri(k, l, coefficients[d.rootAt(k, l)])
		}
		root.SetTri(k, k, math.Exp(coefficients[d.rootAt(k, k)]))
	}
	return root
}

// setRoot writes C, given the errors' covariance. It is NaN unless that is positive definite.
func (d *data) setRoot(coefficients []float64, covariance func(k, l int) float64) {
	count := d.endogenousCount()
	if count == 0 {
		return
	}
	matrix := mat.NewSymDense(count, nil)
	for k := range count {
		for l := k; l < count; l++ {
			matrix.SetSym(k, l, covariance(k, l))
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(matrix) {
		coefficients[d.rootAt(0, 0)] = math.NaN()
		return
	}
	var root mat.TriDense
	factor.LTo(&root)
	_ = root.InverseTri(&root) // an ill-conditioned triangle is inverted all the same
	for k := range count {
		for l := range k {
			coefficients[d.rootAt(k, l)] = root.At(k, l)
		}
		coefficients[d.rootAt(k, k)] = math.Log(root.At(k, k))
	}
}

// covariance reads cov, whose upper triangle the parameters have by rows.
func (at places) covariance(parameters []float64, k, l int) float64 {
	count, row, column := at.pi-at.eta, min(k, l), max(k, l)
	return parameters[at.cov+row*count-row*(row+1)/2+column]
}
