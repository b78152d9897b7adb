package compare

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// A Score is one model's standing in a Contest.
type Score struct {
	Entry
	// Value is elpd_loo, or minus half of the contest's Criterion, which is on the same scale.
	Value float64
	// Difference is from the best converged model, and SE is its standard error, which only LOO has.
	Difference, SE float64
	// Rank is 0 for a model that is not ranked: one unconverged, with rejected instruments, or with no rival.
	Rank int
}

// A Contest is the models whose scores are of the same rows and outcomes, with the same reduced forms.
type Contest struct {
	Bayesian bool
	// Of says what was scored.
	Of string
	// Criterion is AIC, or BIC where a model has latent classes, of which AIC chooses too many. It is empty if Bayesian.
	Criterion string
	// Scores has the ranked models first, from the best.
	Scores []Score
}

// holdContests ranks the Bayesian models by LOO, and then the others by AIC or BIC.
func (c *Comparison) holdContests() {
	for _, entry := range c.Entries {
		if entry.Unscored != nil && slices.ContainsFunc(c.Entries, func(e Entry) bool { return e.Bayesian && e.Name != entry.Name }) {
			c.warn(entry.Name, "no_loo", "there is no LOO score to rank it by: %v. The interval of rho says whether the lag is needed.", entry.Unscored)
		}
		if entry.LOO != nil {
			c.checkPareto(entry)
			c.enter(Score{Entry: entry, Value: entry.LOO.ELPD}, ", leaving out a "+entry.LOO.Unit+" at a time",
				func(rival Entry) bool { return rival.LOO.Comparable(entry.LOO) })
		}
	}
	for _, entry := range c.Entries {
		if aic := entry.Statistic("aic"); !entry.Bayesian && !math.IsNaN(aic) {
			c.enter(Score{Entry: entry, Value: -aic / 2}, "", func(rival Entry) bool { return sameOutcomes(rival, entry) })
		}
	}
	for i := range c.Contests {
		contest := &c.Contests[i]
		if !contest.Bayesian {
			contest.chooseCriterion()
		}
		contest.rank()
		c.checkClasses(*contest)
		for _, score := range contest.Scores {
			if score.Rank > 0 && score.IsSampled() {
				c.warn(score.Name, "weighted_criteria", "under sampling weights the log likelihood is no density of the data, and its differences are "+
					"too large, so %s favours the larger model. Choose by the z ratios or by restrictions, which use the sandwich errors.", contest.Criterion)
			}
		}
	}
}

// IsSampled reports whether the fit has sampling weights, under which no criterion can rule a model out.
func (e Entry) IsSampled() bool {
	return e.Sample.Weights != nil && e.Stored.Spec.WeightType == "sampling"
}

func (k *Contest) chooseCriterion() {
	k.Criterion = "AIC"
	if !slices.ContainsFunc(k.Scores, func(s Score) bool { return s.Layout.Classes() != nil }) {
		return
	}
	k.Criterion = "BIC"
	for i, score := range k.Scores {
		k.Scores[i].Value = -score.Statistic("bic") / 2
	}
}

// checkClasses warns where a mixture that has no rank would have won, since its rivals are then too simple all the same.
func (c *Comparison) checkClasses(k Contest) {
	for _, score := range k.Scores {
		if best := k.Scores[0]; k.Outscores(score) {
			c.warn(score.Name, "unranked_classes", "its search ended with no verified maximum, so it has no rank, yet its BIC is %.1f below that of %s. "+
				"So the data hold more than that model allows for, such as another technology or outliers: see why the search ended.",
				2*(score.Value-best.Value), best.Name)
		}
	}
}

// Outscores reports whether a score is that of an unconverged mixture, and better than the best converged model's.
func (k Contest) Outscores(score Score) bool {
	best := k.Scores[0]
	return best.Result.Converged && !score.Result.Converged && score.Layout.Classes() != nil && score.Value > best.Value
}

// enter adds a score to the first contest of its sort whose models are its rivals, or begins one.
func (c *Comparison) enter(score Score, how string, isRival func(Entry) bool) {
	at := slices.IndexFunc(c.Contests, func(k Contest) bool {
		first := k.Scores[0].Entry
		return k.Bayesian == score.Bayesian && isRival(first) && sameReducedForms(first, score.Entry) && first.isWithin() == score.isWithin()
	})
	if at < 0 {
		at, c.Contests = len(c.Contests), append(c.Contests, Contest{Bayesian: score.Bayesian, Of: explains(score.Entry) + how})
	}
	c.Contests[at].Scores = append(c.Contests[at].Scores, score)
}

func (c *Comparison) checkPareto(entry Entry) {
	const mostNamed = 5
	loo := entry.LOO
	if len(loo.Unreliable) == 0 {
		return
	}
	var names []string
	for _, point := range loo.Unreliable[:min(mostNamed, len(loo.Unreliable))] {
		names = append(names, loo.Labels[point])
	}
	if len(loo.Unreliable) > mostNamed {
		names = append(names, "others")
	}
	c.warn(entry.Name, "pareto_k", "Pareto k is above %.2f for %s (%s), so its LOO score may be too high. The fit leans heavily on each: check their data.",
		loo.KLimit, wording.Plural(len(loo.Unreliable), loo.Unit), wording.List(names))
}

// SameRows reports whether two models explain the same values of the outcome, with the same weights.
func SameRows(a, b Entry) bool {
	return sameColumns(a, b, func(s *models.Sample) [][]float64 { return [][]float64{s.Outcome.Values, weights(s)} })
}

// sameOutcomes adds the endogenous variables, which a joint likelihood explains too.
func sameOutcomes(a, b Entry) bool {
	return SameRows(a, b) && sameColumns(a, b, func(s *models.Sample) [][]float64 {
		byName := func(p, q models.Term) int { return cmp.Compare(p.Name, q.Name) }
		return models.Design(slices.SortedFunc(slices.Values(s.Endogenous), byName)).Columns()
	})
}

// sameReducedForms matters because any term that predicts an endogenous variable
// raises the joint likelihood, be it a valid instrument or not.
func sameReducedForms(a, b Entry) bool {
	terms := func(e Entry) []string { return slices.Sorted(slices.Values(e.Sample.Exogenous.Names())) }
	return len(a.Sample.Endogenous) == 0 || slices.Equal(terms(a), terms(b))
}

// isWithin reports whether the likelihood is of the changes within firms alone, and so of fewer numbers than there are rows.
func (e Entry) isWithin() bool { return models.EffectsOf(e.Described) == models.FixedEffects }

func sameColumns(a, b Entry, columns func(*models.Sample) [][]float64) bool {
	rows := matchingOf([]Entry{a, b}).common(a, b)
	if len(rows[0]) != a.Sample.Rows() || len(rows[0]) != b.Sample.Rows() {
		return false
	}
	return slices.EqualFunc(columns(a.Sample), columns(b.Sample), func(p, q []float64) bool {
		return floats.EqualApprox(lists.Pick(p, rows[0]), lists.Pick(q, rows[1]), 1e-10)
	})
}

func weights(sample *models.Sample) []float64 {
	if sample.Weights == nil {
		return slices.Repeat([]float64{1}, sample.Rows())
	}
	return sample.Weights
}

// explains says in words what a model's likelihood is of.
func explains(entry Entry) string {
	sample := entry.Sample
	text := strings.Join(append([]string{sample.Outcome.Name}, sample.Endogenous.Names()...), ", ")
	if len(sample.Endogenous) > 0 {
		text += " jointly (instruments " + strings.Join(entry.Instruments(), ", ") + "; " + wording.Plural(len(sample.Exogenous), "term") + " in each reduced form)"
	}
	text += " over " + wording.Plural(sample.Rows(), "row")
	if entry.isWithin() {
		text += ", within firms"
	}
	if sample.Weights != nil {
		text += ", weighted"
	}
	return text
}

func (k Contest) rank() {
	standing := func(s Score) float64 {
		if !s.Result.Converged || s.InstrumentsRejected() {
			return math.NaN()
		}
		return s.Value
	}
	slices.SortStableFunc(k.Scores, func(a, b Score) int { return cmp.Compare(standing(b), standing(a)) })
	rivals := len(k.Scores) > 1 && !math.IsNaN(standing(k.Scores[1]))
	for i := range k.Scores {
		score := &k.Scores[i]
		score.Difference, score.SE = math.NaN(), math.NaN()
		if !rivals || math.IsNaN(standing(*score)) {
			continue
		}
		score.Rank, score.Difference = i+1, score.Value-k.Scores[0].Value
		if k.Bayesian && i > 0 {
			_, score.SE = analysis.CompareLOO(score.LOO, k.Scores[0].LOO)
		}
	}
}
