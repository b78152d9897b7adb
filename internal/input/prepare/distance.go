package prepare

import (
	"cmp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// homogeneousRole returns the role in which a distance function is homogeneous, and "" for any other frontier.
func (p *plan) homogeneousRole() string {
	return map[string]string{models.InputDistance: "inputs", models.OutputDistance: "outputs"}[p.spec.Type]
}

// homogeneous returns the variables of that role.
func (p *plan) homogeneous() (casts []*cast) {
	for i := range p.casts {
		if p.casts[i].role == p.homogeneousRole() {
			casts = append(casts, &p.casts[i])
		}
	}
	return casts
}

// planDistance takes the homogeneous variables out of the endogenous ones, since only their ratios can be that.
func (p *plan) planDistance() error {
	switch {
	case p.homogeneousRole() == "":
		return nil
	case len(p.spec.Roles.Inputs) == 0 || len(p.spec.Roles.Outputs) == 0:
		return problem.InKey("type", `a distance function needs to know its inputs and outputs; add roles = { outputs = ["log(y1)", "log(y2)"], inputs = ["log(x1)", "log(x2)"] }`)
	case p.spec.Neighbours != nil:
		return problem.InKey("type", "a spatial lag of a distance function is that of its numeraire, so each numeraire gives another model; "+
			`choose one, and write the function out with type = "production", as in "-log(x2) ~ log(y) + log(x1/x2)"`)
	}
	all, listed := p.homogeneous(), p.endogenous
	p.endogenous = nil
	for _, f := range listed {
		at := slices.IndexFunc(all, func(c *cast) bool {
			return f.Key() == c.Key() || slices.ContainsFunc(all, func(below *cast) bool { return f.IsRatioOf(c.Formula, below.Formula) })
		})
		switch {
		case at < 0:
			p.endogenous = append(p.endogenous, f)
		case slices.Contains(p.endogenousRatios, all[at]):
			return problem.InKey("endogenous", "%s is listed twice; list each endogenous one of the %s once, undivided", all[at].typed, p.homogeneousRole())
		default:
			p.endogenousRatios = append(p.endogenousRatios, all[at])
		}
	}
	return nil
}

// numeraire is exogenous if any variable is, so that ratios of exogenous variables stay
// exogenous. Of those it is the last by name, whatever the order of the config.
func (p *plan) numeraire() *cast {
	candidates := slices.DeleteFunc(p.homogeneous(), func(c *cast) bool { return slices.Contains(p.endogenousRatios, c) })
	if len(candidates) == 0 {
		candidates = p.homogeneous()
	}
	return slices.MaxFunc(candidates, func(a, b *cast) int { return cmp.Compare(a.Key(), b.Key()) })
}

// holdsLevel reports whether some uses read just one homogeneous variable. Such a
// level is a distance function's outcome, whereas two may make a ratio.
func (p *plan) holdsLevel(uses []formula.Use) bool {
	return len(slices.DeleteFunc(p.homogeneous(), func(c *cast) bool { return !readsAll(uses, current(c.Uses())) })) == 1
}

// divide takes a distance function's terms as written, sets its outcome and its
// endogenous ratios, and returns the terms that the model is fitted to.
func (a *assembly) divide(written []formula.Term) ([]formula.Term, error) {
	var design models.Design
	for _, term := range written {
		design = append(design, term.Term)
	}
	if err := a.resolveRoles(design); err != nil {
		return nil, err
	}
	var names []string
	for _, c := range a.plan.homogeneous() {
		names = append(names, c.name)
		for _, term := range written {
			if readsAll(term.Uses, current(c.Uses())) && !slices.Contains(terms.Variables(term.Term), c.name) {
				return nil, problem.InKey("frontier", "%s is built from %s in a way that homogeneity cannot be imposed on; use only products of the undivided logs", term.Name, c.name)
			}
		}
	}
	numeraire := a.plan.numeraire()
	division, err := theory.Divide(design, names, numeraire.name)
	if err != nil {
		return nil, inKey("frontier", err)
	}
	a.Sample.Distance, a.Sample.Outcome = division.Distance, a.builder.Fill(division.Outcome)
	if err := a.buildRatios(numeraire); err != nil {
		return nil, err
	}
	var free []formula.Term
	for _, term := range written {
		if at := slices.Index(division.Free.Names(), term.Name); at >= 0 {
			if slices.ContainsFunc(terms.Variables(term.Term), func(name string) bool { return slices.Contains(names, name) }) {
				term.Term, term.Key = a.builder.Fill(division.Free[at]), term.Key+" of ratios"
			}
			free = append(free, term)
		}
	}
	a.Findings.Notes = append(a.Findings.Notes, "beta is that of ln distance, which is held homogeneous of degree 1 in the "+a.plan.homogeneousRole()+
		". The fit is in ratios to "+numeraire.name+", whose coefficients follow from the others.")
	return free, nil
}

func (a *assembly) buildRatios(numeraire *cast) error {
	others := slices.DeleteFunc(a.plan.homogeneous(), func(c *cast) bool { return c == numeraire })
	if len(others) == 0 && len(a.plan.endogenousRatios) > 0 {
		return problem.InKey("endogenous", "%s is the only one of the %s, and so the outcome; remove it from this list", numeraire.typed, a.plan.homogeneousRole())
	}
	ratios := map[*cast]models.Term{}
	for _, c := range others {
		var err error
		if ratios[c], err = a.builder.Difference(a.Sample.Distance.Ratio(c.name), c.name, numeraire.name); err != nil {
			return inKey("frontier", err)
		}
	}
	for _, c := range a.plan.endogenousRatios {
		if c == numeraire {
			continue
		}
		ratio := formula.Term{Term: ratios[c], Key: c.Key() + " as a ratio", Uses: c.Uses()}
		if len(a.plan.endogenousRatios) >= len(others) {
			// No ratio is exogenous, so the numeraire is no different from the rest.
			ratio.Uses = slices.Concat(ratio.Uses, numeraire.Uses())
		}
		ratio.Endogenous = true
		a.endogenous = append(a.endogenous, variable{ratio, current(ratio.Uses)})
		a.Sample.Endogenous = append(a.Sample.Endogenous, ratio.Term)
	}
	return nil
}
