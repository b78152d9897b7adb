package prepare

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// A cast is one variable in its role.
type cast struct {
	// role is its key under roles.
	role, typed string
	*formula.Formula
	// name is its own in Sample.Inputs, once the frontier is built.
	name string
}

func (p *plan) parseRoles(columns formula.Columns) error {
	roles := p.spec.Roles
	var trend []string
	if roles.Trend != "" {
		trend = []string{roles.Trend}
	}
	for _, list := range []struct {
		role  string
		texts []string
	}{{"inputs", roles.Inputs}, {"outputs", roles.Outputs}, {"prices", roles.Prices}, {"size", roles.Size}, {"trend", trend}} {
		for _, text := range list.texts {
			if strings.HasPrefix(text, "factor(") {
				return problem.InKey("roles."+list.role, "%s is a factor, and takes no role; leave it out (without a trend, the periods' indicators count as technical change)", text)
			}
			parsed, err := formula.ParseVariable(text, columns)
			if err != nil {
				return inKey("roles."+list.role, err)
			}
			p.casts = append(p.casts, cast{role: list.role, typed: text, Formula: parsed})
		}
	}
	return nil
}

// resolveRoles spells each role's variables as the frontier's terms do, in the sample and in the spec.
func (a *assembly) resolveRoles(frontier models.Design) error {
	inOutcome := terms.Variables(a.Sample.Outcome)
	known := terms.Variables(slices.Concat(frontier, models.Design{a.Sample.Outcome})...)
	byRole := map[string][]string{}
	for i := range a.plan.casts {
		c := &a.plan.casts[i]
		c.name = a.builder.InputOf(c.Formula, c.role == "prices")
		isOutcome := c.name != "" && len(inOutcome) > 0 && c.name == inOutcome[0] && !slices.Contains(terms.Variables(frontier...), c.name)
		switch {
		case isOutcome && c.role == "outputs" && a.plan.frontierType() == models.Production:
			continue
		case isOutcome || c.name == "" || !slices.Contains(known, c.name):
			return problem.InKey("roles."+c.role, "%s is not a variable of the frontier, which has %s; name one of those",
				c.typed, strings.Join(terms.Variables(frontier...), ", "))
		case slices.ContainsFunc(a.plan.casts[:i], func(earlier cast) bool { return earlier.name == c.name }):
			return problem.InKey("roles."+c.role, "%s is listed twice; a variable has one role", c.typed)
		}
		if err := a.checkRole(*c, inOutcome); err != nil {
			return err
		}
		byRole[c.role] = append(byRole[c.role], c.name)
	}
	a.Sample.Roles = models.Roles{
		Inputs: byRole["inputs"], Outputs: byRole["outputs"], Prices: byRole["prices"], Size: byRole["size"], Trend: strings.Join(byRole["trend"], ""),
	}
	a.Spec.Roles = config.Roles(a.Sample.Roles)
	return nil
}

func (p *plan) frontierType() string { return cmp.Or(p.spec.Type, models.Production) }

func (a *assembly) checkRole(c cast, inOutcome []string) error {
	key, kind := "roles."+c.role, a.plan.frontierType()
	switch {
	case c.role == "trend":
		return nil
	case c.role == "prices" && kind != models.Cost:
		return problem.InKey(key, `only a cost frontier has prices; remove them, or set type = "cost"`)
	case c.role == "inputs" && kind == models.Cost:
		return problem.InKey(key, "a cost frontier has outputs and prices; list a fixed input under size, or give it no role")
	case c.role == "outputs" && kind == models.Production:
		return problem.InKey(key, `a production frontier's one output is its outcome; for several, set type = "output-distance" or "input-distance"`)
	case c.role != "prices" && !slices.Contains(inOutcome, c.name) && readsAny(a.plan.equations[0].OutcomeUses(), c.Uses()):
		return problem.InKey(key, "%s shares a column with the outcome %s, so its slope is not an elasticity; write both undivided", c.typed, a.Sample.Outcome.Name)
	}
	for _, input := range a.builder.Inputs {
		// No quantity is e^50 of its units.
		if input.Name == c.name && slices.ContainsFunc(input.Values, func(x float64) bool { return math.Abs(x) > 50 }) {
			return problem.InKey(key, "%s has values beyond 50, so it is not a log; write log(%[1]s) in the frontier and here", c.typed)
		}
	}
	return nil
}
