package starter

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// What a column's name says, in lower case and less any ln or log before it.
// An outcome's must be the whole name, since "cost" is also in "labour cost".
var (
	costName   = regexp.MustCompile(`^((total|tot|t)[_ ]?)?costs?$|^(tc|ct|totex)$`)
	outputName = regexp.MustCompile(`^[yq]\d*$|^((gross|total|net|[gnt])[_ ]?)?(output\d*|prod|production|sales|revenue)$|^(gdp|gsp|va|value[_ ]?added|yield|harvest|milk|catch)$`)
	inputName  = regexp.MustCompile(`^([klm]|x\d+|emp|size|area|cows|herd|seeds?|feed|fuel|npk|urea)$|labou?r|capital|cap$|^land|^employ|^hours|^material|^energy|^fert|^input`)
	priceName  = regexp.MustCompile(`^(w\d+|[wp][efklm]|wages?)$|price`)
	otherName  = regexp.MustCompile(`share$|^age|^trend$`)
	logPrefix  = regexp.MustCompile(`^(ln|log)[_ ]?`)
)

func (c *column) isInLogs() bool { return logPrefix.MatchString(strings.ToLower(c.name)) }

func (c *column) is(name *regexp.Regexp) bool {
	lower := strings.ToLower(c.name)
	return name.MatchString(lower) || name.MatchString(logPrefix.ReplaceAllString(lower, ""))
}

// isCost takes a bare c for a cost only in logs; otherwise it may just follow a and b.
func (c *column) isCost() bool { return c.is(costName) || c.isCalled([]string{"lnc", "logc"}) }

// guessFrontier goes by names where they speak, and otherwise by the columns' order.
func (s *survey) guessFrontier(g *guess) {
	quantities := those(s.columns, func(c *column) bool { return c != g.id && c != g.time && s.isQuantity(c) })
	// An outcome changes from one period to the next, which a firm's count of years or its area code does not.
	outcomes := those(quantities, func(c *column) bool { return g.time == nil || variesWithin(g.id, c) })
	if len(quantities) < 2 || len(outcomes) == 0 {
		return
	}
	// Where there are both, a cost is the outcome unless an output comes with its inputs.
	cost, output := those(outcomes, (*column).isCost), named(outcomes, outputName)
	if len(cost) > 0 && len(output) == 1 && len(named(quantities, inputName)) > 1 {
		cost = nil
	}
	unnamed := those(outcomes, func(c *column) bool { return !c.is(inputName) && !s.isPrice(c) })
	g.outcome, g.isNamed = slices.Concat(cost, output, unnamed, outcomes)[0], len(cost)+len(output) > 0

	// Inputs mostly follow their outcome in a file, and are in logs only if it is.
	at := slices.Index(quantities, g.outcome)
	rest := slices.Concat(quantities[at+1:], quantities[:at])
	if alike := those(rest, func(c *column) bool { return c.takesLog() == g.outcome.takesLog() }); len(alike) > 0 {
		rest = alike
	}
	inputs := those(quantities, func(c *column) bool { return c.is(inputName) && !s.isPrice(c) && slices.Contains(rest, c) })
	switch {
	case g.outcome.isCost():
		g.inputs = slices.Concat(firstThree(named(rest, outputName)), firstThree(named(rest, priceName)))
	case len(inputs) > 1:
		g.inputs = firstThree(inputs)
	default:
		g.inputs = firstThree(those(rest, func(c *column) bool { return !s.isPrice(c) && !c.isCost() }))
	}
	if len(g.inputs) == 0 {
		g.inputs = firstThree(rest)
	}
}

func (c *column) takesLog() bool { return c.least > 0 && !c.isInLogs() }

func those(columns []*column, fits func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !fits(c) })
}

func named(columns []*column, name *regexp.Regexp) []*column {
	return those(columns, func(c *column) bool { return c.is(name) })
}

func firstThree(columns []*column) []*column { return columns[:min(len(columns), 3)] }

// isPrice also knows another column's name with a p before or after it, as in pseed and LABORP.
func (s *survey) isPrice(c *column) bool {
	return c.is(priceName) || s.first(func(other *column) bool {
		return len(other.name) > 2 && (strings.EqualFold(c.name, "p"+other.name) || strings.EqualFold(c.name, other.name+"p"))
	}) != nil
}

// isQuantity passes over dummies, codes, counts with few values, row numbers, shares, and names that no formula can spell.
func (s *survey) isQuantity(c *column) bool {
	hasFewValues := c.distinct <= 2 || c.distinct <= 20 && 10*c.distinct <= s.rows && !c.is(inputName)
	isCode := c.whole && (hasFewValues || c.isCalled(idWords) || c.isCalled(timeWords) || c.isNamed([]string{"id", "code"}) || c.name == "column1")
	return c.numeric && c.least < c.most && 2*c.missing <= s.rows && !isCode && !c.is(otherName) && !strings.Contains(c.name, "`")
}

// variesWithin reports whether a column takes two values in some firm.
func variesWithin(id, c *column) bool {
	first := map[string]float64{}
	for row, value := range c.numbers {
		if earlier, seen := first[id.labels[row]]; math.IsNaN(value) {
			continue
		} else if seen && earlier != value {
			return true
		}
		first[id.labels[row]] = value
	}
	return false
}
