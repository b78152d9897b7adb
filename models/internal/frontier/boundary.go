package frontier

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// extremes holds the ranges, over groups, that show a boundary. A group's ratio
// is the variance of its inefficiency over that of its mean noise.
type extremes struct {
	leastRatio, mostRatio, leastK, mostK float64
}

func noExtremes() extremes { return extremes{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)} }

func (e *extremes) add(other extremes) {
	e.leastRatio, e.mostRatio = min(e.leastRatio, other.leastRatio), max(e.mostRatio, other.mostRatio)
	e.leastK, e.mostK = min(e.leastK, other.leastK), max(e.mostK, other.mostK)
}

func (b *block) extremes() extremes {
	e := b.ranges()
	if b.isFixed {
		e.leastRatio = e.mostRatio // a firm whose terms never change has no signal, whatever the parameters
	}
	return e
}

func (b *block) ranges() extremes {
	if b.distribution != TruncatedNormal {
		_, variance := b.prior(0)
		return extremes{leastRatio: variance * floats.Min(b.signal), mostRatio: variance * floats.Max(b.signal)}
	}
	ratios := b.take(len(b.signal))
	for g, signal := range b.signal {
		_, variance := b.prior(g)
		ratios[g] = signal * variance
	}
	return extremes{floats.Min(ratios), floats.Max(ratios), floats.Min(b.k), floats.Max(b.k)}
}

// atBoundary ends a search that has gone further than any estimate could. With
// k at -40 the truncated normal is an exponential to three decimals.
func (o *objective) atBoundary(theta []float64) bool {
	e := o.total.extremes
	if o.lag != nil && math.Abs(theta[o.rhoAt()]) > 18 || o.isOnRidge(theta, 1e-3) {
		return true
	}
	if o.lawBoundary(theta, stopping).Code != "" {
		return true
	}
	return len(o.inefficiency.columns) > 0 && (e.mostRatio < 1e-6 || e.leastRatio > 1e7 || e.mostK < -40)
}

// degenerate describes the boundaries that rest on a few rows or one period.
var degenerate = map[string]string{
	noNoise:              "the noise runs to 0",
	partlyNoNoise:        "the noise runs to 0 in some rows",
	partlyNoInefficiency: "inefficiency runs to 0 in some rows",
	decayRunaway:         "time_decay runs to infinity",
}

const (
	noNoise              = "no_noise"
	partlyNoInefficiency = "partly_no_inefficiency"
	partlyNoNoise        = "partly_no_noise"
	decayRunaway         = "time_decay_runaway"
)

// diagnose is the Diagnose of a maximise.Problem.
func (m *Model) diagnose(o *objective, point *maximise.End) maximise.Boundary {
	o.Evaluate(point.X, nil, nil)
	return m.nameBoundary(o, point.X, point.Loosest)
}

// nameBoundary reads the objective's last evaluation, which was at theta.
func (m *Model) nameBoundary(o *objective, theta, loosest []float64) maximise.Boundary {
	point := &maximise.End{Point: &optimise.Point{X: theta, Loosest: loosest}}
	warn := func(code, format string, args ...any) maximise.Boundary {
		return maximise.Boundary{Code: code, Message: fmt.Sprintf(format, args...), Degenerate: degenerate[code]}
	}
	switch e, decay := o.total.extremes, m.decay(o.data, point.X); {
	case o.lag != nil && math.Abs(point.X[o.rhoAt()]) > 10:
		return warn("rho_boundary", "rho runs to the end of its range (%.4g to %.4g); check the neighbours and their normalisation.",
			o.lag.Lower, o.lag.Upper)
	case o.isOnRidge(point.X, 0.05):
		return m.ridge()
	case e.mostRatio < 1e-3 && e.mostK < 3:
		return warn(maximise.NoInefficiency, "the likelihood is highest with no inefficiency (sigma_u runs to 0); "+
			"this follows from residuals skewed the wrong way or not at all, so check that type is right.")
	case o.lawBoundary(point.X, naming).Code != "" && e.leastRatio < 1e4:
		return o.lawBoundary(point.X, naming)
	case math.Abs(decay) > runawayDecay:
		end := "first"
		if decay < 0 {
			end = "last"
		}
		return warn(decayRunaway, "time_decay runs to infinity, which leaves inefficiency in the %s period alone; "+
			"leave time_decay out, or give the frontier a trend or a dummy for that period.", end)
	case e.leastRatio > 1e4 && o.lawBoundary(point.X, stopping).Code == "":
		return warn(noNoise, "the likelihood is highest with no noise (sigma_v runs to 0), so the frontier is deterministic; "+
			"this is common in small samples, so try more rows or another distribution.")
	case e.mostK < -5 || e.leastK < -100 && e.mostK < 3:
		return warn("mu_runaway", "mu runs to minus infinity, where the truncated normal becomes the exponential; "+
			`set distribution = "exponential", with any terms of inefficiency_mean moved to inefficiency.`)
	case e.leastK > 3 || e.mostK > 100:
		return warn("mu_unidentified", "mu is so many times sigma_u that the truncation at 0 has no effect, and mu cannot be told "+
			`from the frontier; set distribution = "half-normal", with any terms of inefficiency_mean moved to inefficiency.`)
	case e.leastRatio < 1e-6 && e.leastRatio*e.mostRatio < 1:
		return warn(partlyNoInefficiency, "inefficiency runs to 0 in some rows, so a coefficient of its variance runs to "+
			"infinity (%s); remove or merge the terms that single those rows out.", maximise.Loosest(m.Layout(), point))
	case e.mostRatio > 1e5:
		return warn(partlyNoNoise, "the noise runs to 0 in some rows, so a coefficient of its variance runs to "+
			"infinity (%s); remove or merge the terms that single those rows out.", maximise.Loosest(m.Layout(), point))
	}
	return o.lawBoundary(point.X, naming)
}

// checkExtremes warns of a verified maximum that is a boundary in all but name.
func (o *objective) checkExtremes(f *maximise.Fit) {
	o.Evaluate(f.End.X, nil, nil)
	if e := o.total.extremes; len(o.inefficiency.columns) > 0 && !o.isFixed && e.mostRatio > 1e12*e.leastRatio {
		f.Warn("extreme_variance", "at this maximum, inefficiency's scale against the noise differs more than a million-fold between rows, "+
			"so a few rows decide the variances' coefficients; try fewer terms in them, or check those terms for outliers")
	}
}

// runawayDecay makes u 150 times what it is a period away.
const runawayDecay = 5

// decay returns the fall in ln u between the two periods that time_decay favours, or 0 without it.
func (m *Model) decay(d *data, theta []float64) float64 {
	if !m.spec.TimeDecay {
		return 0
	}
	rate, periods := d.estimates(theta)[d.inefficiency.end()-1], m.sample.Periods
	if rate < 0 {
		periods = periods[len(periods)-2:]
	}
	return rate * (periods[1].Time - periods[0].Time)
}
