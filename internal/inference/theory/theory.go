// Package theory reads a frontier as a production, cost or distance function: the
// linear maps from beta to its derivatives, and what economic theory asks of them.
//
// The function F is ln output, ln cost or ln distance. Its variables are logs,
// undivided by any numeraire.
//
//	type             rises in          falls in   curvature
//	production       inputs                       quasi-concave in inputs
//	cost             outputs, prices              concave in prices
//	input-distance   inputs            outputs    concave in inputs, quasi-concave in outputs
//	output-distance  outputs           inputs     convex in outputs, quasi-convex in inputs
package theory

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// A Function is F. Its beta has an element for each term of Sample.Frontier.
type Function struct {
	// Variables has every variable but the indicators, and any numeraire.
	Variables []Variable
	// Curvatures is empty where theory asks nothing, or the roles are unknown.
	Curvatures []Curvature
	// Scale has the variables that grow in returns to scale, and Density those of
	// them that are not of size. Scale is nil where unknown, and Density without size.
	Scale, Density []Variable
	// Trend has the variables by which time shifts F: a trend, or periods' indicators.
	Trend []Variable
	// Guessed is true where Scale was inferred from names.
	Guessed bool
	// Products describes the columns that were found to be squares or products of others.
	Products []string

	sample   *models.Sample
	frontier terms.Equation
}

// A Variable is an argument of F.
type Variable struct {
	Name string
	// Logged is false for one not known to be a log, whose slope is no elasticity.
	Logged bool
	// Sign is that which monotonicity asks of its slope, and 0 where none is known.
	Sign float64

	// F's slope is offset plus that of the frontier's terms in this direction.
	direction []models.Part
	offset    float64
}

// New goes by Sample.Roles. Where those name no input, output or size, it takes
// scale for the variables of returns to scale, and failing that goes by names.
func New(sample *models.Sample, scale ...string) *Function {
	f := &Function{sample: sample, frontier: terms.New(sample, sample.Frontier)}
	f.Products = f.frontier.FindProducts()
	f.listVariables()
	roles := sample.Roles
	roles.Prices = f.prices()
	f.Guessed = len(roles.Inputs)+len(roles.Outputs)+len(roles.Size) == 0
	if f.Guessed {
		roles = f.guess(roles, scale)
	}
	own := roles.Inputs
	switch sample.Type() {
	case models.Production:
		f.ask(roles.Inputs, 1, Curvature{Of: "inputs", Quasi: true})
	case models.Cost:
		own = roles.Outputs
		f.ask(roles.Outputs, 1)
		f.ask(roles.Prices, 1, Curvature{Of: "prices"})
	case models.InputDistance:
		own = roles.Outputs
		f.ask(roles.Inputs, 1, Curvature{Of: "inputs"})
		f.ask(roles.Outputs, -1, Curvature{Of: "outputs", Quasi: true})
	case models.OutputDistance:
		f.ask(roles.Outputs, 1, Curvature{Of: "outputs", Convex: true})
		f.ask(roles.Inputs, -1, Curvature{Of: "inputs", Convex: true, Quasi: true})
	}
	f.ask(roles.Size, 0)
	// Size alone says nothing of returns, unless it stands for a list of unknown roles.
	if len(own) > 0 || f.Guessed {
		f.Scale = f.Named(slices.Concat(own, roles.Size)...)
	}
	if len(own) > 0 && len(roles.Size) > 0 {
		f.Density = f.Named(own...)
	}
	f.Trend = f.trend()
	return f
}

// listVariables brings a numeraire that divides the outcome back to the frontier's side.
func (f *Function) listVariables() {
	names := slices.DeleteFunc(f.frontier.Variables(), f.frontier.IsIndicator)
	if d := f.sample.Distance; d != nil {
		numeraire := Variable{Name: d.Numeraire, offset: 1}
		for _, name := range names {
			v := Variable{Name: name, direction: terms.Together(name)}
			for _, undivided := range slices.Concat(f.sample.Roles.Inputs, f.sample.Roles.Outputs) {
				if d.Ratio(undivided) == name {
					v.Name, numeraire.direction = undivided, append(numeraire.direction, models.Part{Input: name, Weight: -1})
				}
			}
			f.add(v)
		}
		f.add(numeraire)
		// The order in which they were written does not show which is the numeraire.
		place := func(v Variable) int {
			return slices.IndexFunc(d.Terms, func(term models.DistanceTerm) bool { return term.Name == v.Name })
		}
		slices.SortStableFunc(f.Variables, func(a, b Variable) int { return place(a) - place(b) })
		return
	}
	offsets, parts := map[string]float64{}, f.outcomeParts()
	for _, part := range parts {
		offsets[part.Input] -= part.Weight
		if part.Weight < 0 && len(parts) > 1 && !slices.Contains(names, part.Input) {
			names = append(names, part.Input)
		}
	}
	for _, name := range names {
		f.add(Variable{Name: name, direction: terms.Together(name), offset: offsets[name]})
	}
}

func (f *Function) add(v Variable) {
	v.Logged = looksLogged(v.Name)
	f.Variables = append(f.Variables, v)
}

// outcomeParts returns the variables of an outcome that is linear in them.
func (f *Function) outcomeParts() (parts []models.Part) {
	if outcome := terms.New(f.sample, models.Design{f.sample.Outcome}).Terms[0]; len(outcome.Factors) == 1 {
		for _, part := range outcome.Factors[0].Parts {
			parts = append(parts, models.Part{Input: part.Input, Weight: outcome.Scale * part.Weight})
		}
	}
	return parts
}

// ask gives some variables their sign, and their curvature if it can fail.
func (f *Function) ask(names []string, sign float64, curvatures ...Curvature) {
	for i, v := range f.Variables {
		if slices.Contains(names, v.Name) {
			f.Variables[i].Logged, f.Variables[i].Sign = true, sign
		}
	}
	for _, c := range curvatures {
		c.Variables = f.Named(names...)
		c.homogeneous = !c.Quasi && f.isHomogeneous(c.Variables)
		if len(c.Variables) > 1 || len(c.Variables) == 1 && !c.Quasi && !c.homogeneous {
			f.Curvatures = append(f.Curvatures, c)
		}
	}
}

// isHomogeneous reports whether the variables' slopes sum to 1 at any beta.
func (f *Function) isHomogeneous(variables []Variable) bool {
	offset, byTerm := f.SlopePolynomials(Names(variables))
	for _, polynomial := range byTerm {
		for _, coefficient := range polynomial {
			if math.Abs(coefficient) > 1e-9 {
				return false
			}
		}
	}
	return offset == 1
}

// Named returns those of Variables that have one of the names, in their own order.
func (f *Function) Named(names ...string) (found []Variable) {
	for _, v := range f.Variables {
		if slices.Contains(names, v.Name) {
			found = append(found, v)
		}
	}
	return found
}

// Names returns those of the variables.
func Names(variables []Variable) (names []string) {
	for _, v := range variables {
		names = append(names, v.Name)
	}
	return names
}

// Sum returns the Variable whose slope is the sum of theirs.
func Sum(variables []Variable) (sum Variable) {
	for _, v := range variables {
		sum.direction, sum.offset = append(sum.direction, v.direction...), sum.offset+v.offset
	}
	return sum
}

// ScaleSign times the summed slopes of Scale is the scale elasticity, which is 1 under
// constant returns: the growth of output with the inputs, or of the inputs with the outputs.
func (f *Function) ScaleSign() float64 {
	if f.sample.Distance != nil {
		return -1
	}
	return 1
}

// SavesInputs reports whether efficiency is of inputs or cost. Returns to scale are
// then 1 over the scale elasticity, and otherwise equal to it.
func (f *Function) SavesInputs() bool {
	return f.sample.Type() == models.Cost || f.sample.Type() == models.InputDistance
}

// SlopePolynomials returns the summed slopes of some variables as an offset, and a
// polynomial for each element of beta. It needs no values of a variable that only Factors name.
func (f *Function) SlopePolynomials(names []string) (offset float64, byTerm []map[terms.Monomial]float64) {
	v, design := Sum(f.Named(names...)), f.frontier.Terms
	if len(f.Named(names...)) < len(names) {
		v, design = Variable{direction: terms.Together(names...)}, f.sample.Frontier
	}
	for _, term := range design {
		byTerm = append(byTerm, terms.Polynomial(terms.Derivative(models.Design{terms.Expand(term)}, v.direction)...))
	}
	return v.offset, byTerm
}

// Values returns a variable's in every row. Those of a numeraire that was divided out by hand are nil.
func (f *Function) Values(v Variable) []float64 { return f.frontier.Values[v.Name] }

// Radial returns the logs of what inefficiency scales: the output, the cost, or a distance
// function's inputs or outputs. It is nil where the outcome is not known to be one such log.
func (f *Function) Radial() (logs []models.Input) {
	var names []string
	switch parts := f.outcomeParts(); {
	case f.sample.Distance != nil && f.SavesInputs():
		names = f.sample.Roles.Inputs
	case f.sample.Distance != nil:
		names = f.sample.Roles.Outputs
	case len(parts) > 0 && parts[0].Weight == 1 && (looksLogged(parts[0].Input) || !f.Guessed) &&
		!slices.ContainsFunc(parts[1:], func(part models.Part) bool { return part.Weight > 0 }):
		return []models.Input{{Name: parts[0].Input, Values: terms.New(f.sample, models.Design{f.sample.Outcome}).Values[parts[0].Input]}}
	}
	for _, name := range names {
		logs = append(logs, models.Input{Name: name, Values: f.frontier.Values[name]})
	}
	return logs
}
