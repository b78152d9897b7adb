package classes

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

const noInefficiency, noNoise = "class_no_inefficiency", "class_no_noise"

const (
	// exactFit is the mean log density of rows whose errors are 1e-4 of those of least squares.
	exactFit = 8
	// Log odds that spread so widely leave next to no unit in doubt. One ends a search, and one explains its end.
	stoppingOdds, namingOdds = 100, 15
)

// collapsed returns a class that the last evaluation fits to a few rows, or exactly, or else -1.
// The likelihood has no upper bound there.
func (o *objective) collapsed() int {
	for class, rows := range o.total.rows {
		if rows < float64(o.shape.own) || o.total.fit[class] > exactFit*rows {
			return class
		}
	}
	return -1
}

// spread is the largest root mean square of a class's log odds.
func (o *objective) spread(theta []float64) (largest float64) {
	for class := range o.shape.classes {
		largest = math.Max(largest, floats.Norm(o.shape.membership(theta, class), 2))
	}
	return largest
}

func (o *objective) atBoundary(theta []float64) bool {
	return o.collapsed() >= 0 || o.spread(theta) > stoppingOdds || slices.ContainsFunc(o.classes, (*frontier.Class).AtBoundary)
}

func (o *objective) isSpurious(at *maximise.End) bool {
	o.Evaluate(at.X, nil, nil)
	return o.collapsed() >= 0
}

// diagnose names every class that lies on a boundary, under the code of the first.
func (o *objective) diagnose(layout models.Layout, at *maximise.End) (found maximise.Boundary) {
	if o.isSpurious(at) {
		class := o.collapsed()
		return maximise.Boundary{Code: "class_collapsed", Message: fmt.Sprintf("class %d shrinks to %.0f rows that its frontier can fit exactly, and no start "+
			"led to anything better; use fewer classes, and look for outliers or rows whose outcome is computed from the terms.", class+1, o.total.rows[class])}
	}
	var causes []string
	add := func(code, format string, args ...any) {
		causes = append(causes, fmt.Sprintf(format, args...))
		if found.Code == "" {
			found.Code = code
		}
	}
	shares, isPanel := o.logit.shares(o.shape, at.X), o.form.Rows().Firms != nil
	for j, class := range o.classes {
		var loosest []float64
		if at.Loosest != nil {
			loosest = o.shape.of(at.Loosest, j)
		}
		name := fmt.Sprintf("class %d (with a share of %.2f)", j+1, shares[j])
		switch boundary := class.Diagnose(loosest); boundary.Code {
		case "":
		case maximise.NoInefficiency:
			add(noInefficiency, "%s has lost its inefficiency (its sigma_u runs to 0), so it is a plain regression whose rows all count as fully efficient.", name)
		case frontier.NoNoise:
			so := "its frontier rests on its outermost rows"
			if isPanel {
				so = "it fits its firms' rows exactly, as it can where a variable never changes within them"
			}
			add(noNoise, "%s has lost its noise (its sigma_v runs to 0), so %s.", name, so)
		default:
			add(boundary.Code, "in %s, %s", name, boundary.Message)
		}
	}
	if o.spread(at.X) > namingOdds {
		add("membership_runaway", "the terms of membership sort some units into their classes with no error, so its coefficients run to infinity (%s); "+
			"remove those terms, or split the sample by them.", maximise.Loosest(layout, at))
	}
	found.Message = strings.Join(causes, " Also, ")
	if found.Code == noInefficiency || found.Code == noNoise {
		found.Message += " The data do not support so many whole frontiers: try fewer classes or terms"
		if !isPanel {
			found.Message += ", or ml-panel, in which a firm's rows tell its class together"
		}
		found.Message += "."
	}
	return found
}
