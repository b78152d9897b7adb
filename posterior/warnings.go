package posterior

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// farRHat is where chains are not merely short, but in different places.
const farRHat = 1.1

func warn(code, format string, args ...any) models.Warning {
	return models.Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

// warnings says what is wrong with the chains, and what to do about it.
func (d *Diagnosis) warnings() []models.Warning {
	begun := d.begun()
	if len(begun) == 0 {
		return []models.Warning{warn("no_draws", "There are no draws yet: no chain has finished its warm-up.")}
	}
	shortest := slices.Min(begun)
	warnings := slices.Concat(d.missingDiagnostics(shortest), d.poorMixing(shortest))
	if d.hasIdenticalChains() {
		warnings = append(warnings, warn("identical_chains",
			"Two or more chains have exactly the same draws, so R-hat cannot compare them and the effective sample sizes "+
				"are too high. Each chain needs its own random stream: run them afresh, and do not copy one chain to another."))
	}
	if len(d.lengths) == 1 {
		warnings = append(warnings, warn("one_chain",
			"There is only one chain, so R-hat compares its two halves and cannot show that it is stuck in one region. "+
				"Set chains.count = 4 before you rely on the results."))
	}
	if longest := slices.Max(d.lengths); slices.Min(d.lengths) < longest {
		warnings = append(warnings, warn("unequal_chains",
			"The chains have from %d to %d draws. The estimates use them all, but R-hat and the effective sample sizes use "+
				"only the first %d of each chain that has any. Let the run finish before you rely on the results.",
			slices.Min(d.lengths), longest, shortest))
	}
	return warnings
}

// missingDiagnostics explains the diagnostics that are NaN.
func (d *Diagnosis) missingDiagnostics(shortest int) (warnings []models.Warning) {
	const stuck = "The sampler may be stuck: look at the trace plots, and at whether the priors' bounds leave room to move."
	for _, fault := range []struct {
		reason       diagnostics.Reason
		code, remedy string
	}{
		{diagnostics.TooFewDraws, "too_few_draws", "Each chain needs 1000 draws or more."},
		{diagnostics.NotFinite, "not_finite", "Look for extreme values in the data, rescale very large variables, or narrow the priors."},
		{diagnostics.Constant, "stuck", stuck},
		{diagnostics.TooManyTies, "tied_draws", stuck},
	} {
		columns := d.where(func(c column) bool { return c.Reason == fault.reason })
		if len(columns) == 0 {
			continue
		}
		if shortest < 100 && fault.reason != diagnostics.NotFinite {
			fault.remedy = "Each chain needs 1000 draws or more."
		}
		warnings = append(warnings, warn(fault.code, "Convergence cannot be judged for %s, because %s. %s",
			names(columns), fault.reason, fault.remedy))
	}
	return warnings
}

// poorMixing reports high R-hats and low effective sample sizes, and ends with
// one remedy for both.
func (d *Diagnosis) poorMixing(shortest int) (warnings []models.Warning) {
	// growth is how many times longer the chains must be. Both ESS and
	// 1/(R-hat^2 - 1) grow in proportion to their length.
	growth, remedy := 0.0, "Raise chains.draws to about %.0f and run again: the chains go on from where they stopped."
	if high := d.where(func(c column) bool { return c.RHat > MostRHat }); len(high) > 0 {
		slices.SortStableFunc(high, func(a, b column) int { return cmp.Compare(b.RHat, a.RHat) })
		worst := high[0].RHat
		// Rounding is away from the limit, so that the figure is seen to miss it.
		warnings = append(warnings, warn("high_rhat",
			"The chains disagree about %s: R-hat reaches %.3f, and should be at most %g.",
			names(high), math.Ceil(1000*worst)/1000, MostRHat))
		capped := min(worst, farRHat)
		growth = (capped*capped - 1) / (MostRHat*MostRHat - 1)
		if worst > farRHat {
			remedy = "Do not use these estimates. Raise chains.draws to %.0f or more. If R-hat stays high, start afresh with a " +
				"larger chains.warmup, and look in the trace plots for several modes, which tighter priors or a simpler model may remove."
		}
	}
	if low := d.where(func(c column) bool { return c.leastESS() < LeastESS }); len(low) > 0 {
		slices.SortStableFunc(low, func(a, b column) int { return cmp.Compare(a.leastESS(), b.leastESS()) })
		worst := low[0].leastESS()
		warnings = append(warnings, warn("low_ess",
			"There are too few effective draws of %s: as few as %.0f, where reliable means and intervals need %d.",
			names(low), math.Floor(worst), LeastESS))
		growth = max(growth, LeastESS/worst)
	}
	if len(warnings) > 0 {
		// Short chains overstate their ESS, hence the margin.
		warnings[len(warnings)-1].Message += " " + fmt.Sprintf(remedy, roundUp(max(2*growth*float64(shortest), 1000)))
	}
	return warnings
}

// roundUp rounds up to one significant figure.
func roundUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	return unit * math.Ceil(x/unit)
}

// names lists the first few parameters.
func names(columns []column) string {
	const shown = 3
	listed := lists.Map(columns, func(c column) string { return c.name })
	if len(listed) > shown+1 {
		listed = append(listed[:shown], fmt.Sprintf("%d more", len(columns)-shown))
	}
	return wording.List(listed)
}
