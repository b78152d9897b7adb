package theory

// This file infers the roles that a config does not give.

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

var logName = regexp.MustCompile(`^(log\(.*\)$|(?i:ln|log_))`)

// looksLogged reports whether a name is that of a log.
func looksLogged(name string) bool { return logName.MatchString(name) }

var ratioName = regexp.MustCompile(`/[^0-9.]`)

// isRatio takes no number for a divisor, since that only changes the units.
func isRatio(name string) bool { return ratioName.MatchString(name) }

// impliedNumeraire names the price by which the others were divided by hand.
const impliedNumeraire = "numeraire"

// prices returns those of Roles and those that a translog divides, with their numeraire.
func (f *Function) prices() []string {
	if f.sample.Type() != models.Cost {
		return nil
	}
	prices := slices.Clone(f.sample.Roles.Prices)
	for _, term := range f.frontier.Terms {
		if len(term.Factors) != 1 || len(term.Factors[0].Parts) != 2 {
			continue
		}
		price, divisor := term.Factors[0].Parts[0], term.Factors[0].Parts[1]
		if (term.Name == price.Input || slices.Contains(prices, price.Input)) && divisor.Weight == -1 && slices.Contains(f.outcomeParts(), divisor) {
			prices = append(prices, price.Input, divisor.Input)
		}
	}
	if prices != nil && isRatio(f.sample.Outcome.Name) && !slices.ContainsFunc(prices, func(name string) bool { return !isRatio(name) }) {
		numeraire := Variable{Name: impliedNumeraire, offset: 1}
		for _, price := range prices {
			numeraire.direction = append(numeraire.direction, models.Part{Input: price, Weight: -1})
		}
		f.add(numeraire)
		prices = append(prices, impliedNumeraire)
	}
	return prices
}

// guess adds the variables of returns to scale: those listed, or else what the names
// show. It adds none where the names leave that in doubt.
func (f *Function) guess(roles models.Roles, listed []string) models.Roles {
	cost, inOutcome := f.sample.Cost, terms.Variables(f.sample.Outcome)
	// An outcome with its sign turned is that of a distance function written by hand.
	turned := !slices.ContainsFunc(f.outcomeParts(), func(part models.Part) bool { return part.Weight > 0 })
	var chosen []string
	for _, v := range f.Variables {
		isPrice := cost && (isRatio(v.Name) || f.isRelativePrice(v.Name) || slices.Contains(roles.Prices, v.Name))
		if v.Logged && !isPrice {
			chosen = append(chosen, v.Name)
		}
	}
	switch {
	case listed != nil && (cost || turned || slices.ContainsFunc(slices.Concat(Names(f.Variables), inOutcome), isRatio)):
		// Such a list may mix outputs with size, whose slope has no sign.
		roles.Size = listed
	case listed != nil:
		roles.Inputs = listed
	case turned, f.Nested() != "", !slices.ContainsFunc(inOutcome, looksLogged):
	case cost && len(chosen) == 1 && !f.mayBeAverageCost():
		roles.Outputs = chosen
	case !cost && !slices.ContainsFunc(slices.Concat(chosen, inOutcome), isRatio):
		roles.Inputs = chosen
	}
	return roles
}

// isRelativePrice reports whether the variable is a numeraire, or is divided by one.
func (f *Function) isRelativePrice(variable string) bool {
	for _, term := range append(models.Design{f.sample.Outcome}, f.sample.Frontier...) {
		for _, factor := range term.Factors {
			if len(factor.Parts) > 1 && slices.ContainsFunc(factor.Parts, func(p models.Part) bool { return p.Input == variable }) {
				return true
			}
		}
	}
	return false
}

// mayBeAverageCost reports whether the outcome is divided by something that divides
// no term. That may be the output, and the one logged variable left a price.
func (f *Function) mayBeAverageCost() bool {
	divided := func(term models.Term) bool {
		return isRatio(term.Name) || slices.ContainsFunc(term.Factors, func(factor models.Factor) bool { return len(factor.Parts) > 1 })
	}
	return divided(f.sample.Outcome) && !slices.ContainsFunc(f.sample.Frontier, divided)
}

// Nested describes a variable that is a function of another in a way that the
// terms' expressions do not show, such as lag(log(K)). It is "" if there is none.
func (f *Function) Nested() string {
	for _, inner := range f.Variables {
		whole := regexp.MustCompile(`(^|[^\pL\d_.])` + regexp.QuoteMeta(inner.Name) + `($|[^\pL\d_.])`)
		for _, outer := range f.Variables {
			if outer.Name != inner.Name && whole.MatchString(outer.Name) {
				return fmt.Sprintf("%s counts as a variable of its own, and is held fixed in the slope of %s.", outer.Name, inner.Name)
			}
		}
	}
	return ""
}

// trend returns that of Roles, or else the variables that are linear in time
// and the indicators that depend on the period alone.
func (f *Function) trend() (found []Variable) {
	for _, name := range f.frontier.Variables() {
		if name == f.sample.Roles.Trend || f.sample.Roles.Trend == "" && f.followsTime(name) {
			found = append(found, Variable{Name: name, direction: terms.Together(name)})
		}
	}
	return found
}

func (f *Function) followsTime(variable string) bool {
	periods, values := f.sample.Periods, f.frontier.Values[variable]
	if len(periods) < 2 {
		return false
	}
	byPeriod := slices.Repeat([]float64{math.NaN()}, len(periods))
	for row, period := range f.sample.Period {
		if !math.IsNaN(byPeriod[period]) && byPeriod[period] != values[row] {
			return false
		}
		byPeriod[period] = values[row]
	}
	last := len(periods) - 1
	rise, linear := byPeriod[last]-byPeriod[0], true
	for p, period := range periods {
		expected := byPeriod[0] + rise*(period.Time-periods[0].Time)/(periods[last].Time-periods[0].Time)
		linear = linear && math.Abs(byPeriod[p]-expected) <= 1e-4*math.Abs(rise)
	}
	return linear || f.frontier.IsIndicator(variable)
}
