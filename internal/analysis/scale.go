package analysis

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

var looksLogged = regexp.MustCompile(`^(log\(.*\)$|(?i:ln|log_))`)

var constantReturns = regexp.MustCompile(`^(?i:constant[-_]?returns)\((.+)\)$`)

func squeeze(text string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(text), ""), ",", ";")
}

// scaleVariables picks those whose elasticities make up the returns to scale: the
// ones that a constant-returns restriction lists, or else what the names show. It
// returns nil where the names leave that in doubt.
func (f *Fit) scaleVariables(variables, inOutcome []string) []string {
	var list string
	for _, text := range f.Spec.Restrictions {
		if match := constantReturns.FindStringSubmatch(squeeze(text)); match != nil && list == "" {
			list = match[1]
		}
	}
	var chosen []string
	isRatio := func(name string) bool { return strings.Contains(name, "/") }
	for _, variable := range variables {
		switch {
		case list != "":
			if strings.Contains(";"+list+";", ";"+squeeze(variable)+";") {
				chosen = append(chosen, variable)
			}
		case !looksLogged.MatchString(variable), f.Sample.Cost && (isRatio(variable) || f.isRelativePrice(variable)):
		default:
			chosen = append(chosen, variable)
		}
	}
	switch {
	case list != "":
		return chosen
	case f.Sample.Cost && (len(chosen) > 1 || f.mayBeAverageCost()), nested(variables) != "", !slices.ContainsFunc(inOutcome, looksLogged.MatchString):
		return nil
	case !f.Sample.Cost && slices.ContainsFunc(slices.Concat(chosen, inOutcome), isRatio):
		return nil
	}
	return chosen
}

// isRelativePrice reports whether the variable is a numeraire, or is divided by one.
func (f *Fit) isRelativePrice(variable string) bool {
	for _, term := range append(models.Design{f.Sample.Outcome}, f.Sample.Frontier...) {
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
func (f *Fit) mayBeAverageCost() bool {
	divided := func(term models.Term) bool {
		return strings.Contains(term.Name, "/") || slices.ContainsFunc(term.Factors, func(factor models.Factor) bool { return len(factor.Parts) > 1 })
	}
	return divided(f.Sample.Outcome) && !slices.ContainsFunc(f.Sample.Frontier, divided)
}

// nested describes a variable that is a function of another in a way that the
// terms' expressions do not show, such as lag(log(K)). It is "" if there is none.
func nested(variables []string) string {
	for _, inner := range variables {
		whole := regexp.MustCompile(`(^|[^\pL\d_.])` + regexp.QuoteMeta(inner) + `($|[^\pL\d_.])`)
		for _, outer := range variables {
			if outer != inner && whole.MatchString(outer) {
				return fmt.Sprintf("%s counts as a variable of its own, and is held fixed in the slope of %s.", outer, inner)
			}
		}
	}
	return ""
}
