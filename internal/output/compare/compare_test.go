package compare

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// entry is a converged fit to a cross-section whose firms are the letters of
// ids, in the file's order. A firm's outcome depends on its letter alone.
func entry(name, ids string, efficiency ...float64) Entry {
	sample := &models.Sample{HasID: true, FirmIDs: slices.Sorted(strings.SplitSeq(ids, "")), Outcome: models.Term{Name: "y"}}
	for row, id := range ids {
		sample.Firm = append(sample.Firm, slices.Index(sample.FirmIDs, string(id)))
		sample.Row = append(sample.Row, row+1)
		sample.Outcome.Values = append(sample.Outcome.Values, float64(id))
	}
	return Entry{Stored: &store.Model{}, Model: report.Model{Name: name, Sample: sample, Result: &models.Result{
		Converged: true, Efficiency: []models.Column{{Name: "efficiency", Values: efficiency}}}}}
}

// certain is a posterior of one point, so its LOO scores are its log likelihoods.
type certain struct {
	models.Bayesian
	analysis.Draws
	logLikelihood []float64
}

func (certain) Layout() models.Layout                                  { return nil }
func (certain) Components() []models.Component                         { return nil }
func (c certain) Likelihood(*models.Sample) (models.Likelihood, error) { return c, nil }
func (certain) Unit() models.Unit                                      { return models.ByRow }
func (certain) Given([]float64) models.Conditional                     { return nil }
func (c certain) LogDensities([]float64) []float64                     { return c.logLikelihood }
func (certain) Spaced(int) ([][]float64, error)                        { return make([][]float64, 400), nil }

func scored(t *testing.T, e Entry, elpd ...float64) Entry {
	t.Helper()
	posterior := certain{logLikelihood: elpd}
	e.Bayesian, e.Analysis = true, &analysis.Fit{Sample: e.Sample, Result: e.Result, Model: posterior, Draws: posterior, Chains: 1}
	if err := e.Score(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	return e
}

func compared(entries ...Entry) *Comparison {
	return New(entries, DefaultPredictor)
}

// lines gives each row's printed cells, without intervals.
func lines(table report.Table) []string {
	var found []string
	for _, block := range table.Blocks {
		for _, row := range block.Rows {
			var cells []string
			for _, cell := range row {
				cells = append(cells, cell.Text)
			}
			found = append(found, strings.Join(cells, "|"))
		}
	}
	return found
}

func wantLines(t *testing.T, table report.Table, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, lines(table)); diff != "" {
		t.Error(diff)
	}
}

func warned(c *Comparison, code, text string) bool {
	return slices.ContainsFunc(c.Warnings, func(w report.SharedWarning) bool { return w.Code == code && strings.Contains(w.Message, text) })
}

func TestRowsAreMatchedByIDWhateverTheirOrder(t *testing.T) {
	c := compared(entry("all", "abcde", 0.1, 0.2, 0.3, 0.4, 0.5), entry("some", "edcb", 0.6, 0.5, 0.4, 0.3))
	wantLines(t, c.Correlations(), "all|some|4|1.000|1.000|-0.100")
}

func TestRowsAreMatchedByTimeToo(t *testing.T) {
	panel := func(name string, period []int, efficiency ...float64) Entry {
		e := entry(name, "ab", efficiency...)
		e.Sample.Firm, e.Sample.Row, e.Sample.Outcome.Values = []int{0, 0, 1, 1}, []int{1, 2, 3, 4}, make([]float64, 4)
		e.Sample.Period, e.Sample.Periods = period, []models.Period{{Label: "2001"}, {Label: "2002"}}
		return e
	}
	c := compared(panel("up", []int{0, 1, 0, 1}, 0.1, 0.2, 0.3, 0.4), panel("down", []int{1, 0, 1, 0}, 0.2, 0.1, 0.4, 0.3))
	wantLines(t, c.Correlations(), "up|down|4|1.000|1.000|0.000")
}

func TestRowsWithoutAnIDAreMatchedByNumber(t *testing.T) {
	nameless := entry("nameless", "abc", 0.3, 0.2, 0.1)
	nameless.Sample.HasID, nameless.Sample.Row, nameless.Stored.DataHash = false, []int{2, 3, 4}, "other"
	c := compared(entry("named", "dcba", 0.9, 0.1, 0.2, 0.3), nameless)
	wantLines(t, c.Correlations(), "named|nameless|3|-1.000|-1.000|0.000")
	if !warned(c, "different_data", "number") {
		t.Errorf("warnings are %v", c.Warnings)
	}
}

func TestCorrelationsAndMovesWithTies(t *testing.T) {
	c := compared(entry("p", "abcde", 0.9, 0.8, 0.8, 0.5, 0.1), entry("q", "abcde", 0.2, 0.9, 0.7, 0.6, 0.3),
		entry("level", "abcde", 1, 1, 1, 1, 1))
	// The ranks are (1, 2.5, 2.5, 4, 5) and (5, 1, 2, 3, 4).
	if want := -0.5 / math.Sqrt(9.5*10); math.Abs(c.Pairs[0].Spearman-want) > 1e-12 || !math.IsNaN(c.Pairs[1].Pearson) {
		t.Errorf("rank correlation %g, want %g; with a constant %g", c.Pairs[0].Spearman, want, c.Pairs[1].Pearson)
	}
	wantLines(t, c.Moves(), "a|4|1|5", "b|1.5|2.5|1", "d|1|4|3", "e|1|5|4", "c|0.5|2.5|2")
}

func TestPredictors(t *testing.T) {
	ml, other := entry("ml", "abc", 0.1, 0.2, 0.3), entry("other", "abc", 0.1, 0.2, 0.3)
	ml.Result.Efficiency = append(ml.Result.Efficiency, models.Column{Name: "efficiency_jlms", Values: []float64{0.6, 0.5, 0.4}})
	c := New([]Entry{ml, other}, "efficiency_jlms")
	wantLines(t, c.Correlations(), "ml|other [efficiency]|3|-1.000|-1.000|0.300")
	if err := (&Run{Entries: c.Entries}).CheckPredictor("efficiency_jlm"); !problem.IsInput(err) || !strings.Contains(err.Error(), `"efficiency_jlms"`) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyScoresOfTheSameRowsAndOutcomesAreRanked(t *testing.T) {
	logged, stuck := entry("logged", "abc"), scored(t, entry("stuck", "abc"), 7, 7, 7)
	logged.Sample.Outcome.Values[1]++
	stuck.Result.Converged, stuck.LOO.Unreliable = false, []int{1}
	// The paired differences are -1, -2 and -3, once the reversed rows are matched.
	c := compared(stuck, scored(t, entry("worse", "abc"), -2, -12, -23), scored(t, entry("better", "cba"), -20, -10, -1),
		scored(t, entry("fewer", "ab"), 5, 5), scored(t, logged, 9, 9, 9))
	wantLines(t, c.LOO(), "better|1|-31.0|16.5|0.0|0.0||0", "worse|2|-37.0|18.2|0.0|-6.0|1.7|0",
		"stuck (NOT CONVERGED)||21.0|0.0|0.0|||1", "fewer||10.0|0.0|0.0|||0", "logged||27.0|0.0|0.0|||0")
	if len(c.Contests) != 3 || !warned(c, "pareto_k", "1 row (b)") {
		t.Errorf("%d contests, warnings %v", len(c.Contests), c.Warnings)
	}
}

func TestOnlyCriteriaOfTheSameRowsAndOutcomesAreRanked(t *testing.T) {
	fit := func(name, ids string, aic float64) Entry {
		e := entry(name, ids)
		e.Result.Statistics = []models.Statistic{{Name: "aic", Value: aic}}
		return e
	}
	logged, joint, weighted := fit("logged", "abc", 1), fit("joint", "abc", 1), fit("weighted", "abc", 1)
	logged.Sample.Outcome.Values[1]++
	joint.Sample.Endogenous = models.Design{{Name: "q", Values: []float64{1, 2, 3}}}
	weighted.Sample.Weights = []float64{1, 2, 1}
	c := compared(fit("p", "abc", 10), fit("q", "cab", 4), entry("gmm", "abc"), fit("fewer", "ab", 1), logged, joint, weighted)
	wantLines(t, c.Criteria(), "q|1||4.00||0.00", "p|2||10.00||6.00",
		"fewer|||1.00||", "logged|||1.00||", "joint|||1.00||", "weighted|||1.00||")
}

type fixedEffects struct{ models.Description }

func (fixedEffects) FirmEffects() models.FirmEffects { return models.FixedEffects }

func TestALikelihoodWithinFirmsIsNotRankedAgainstOneOfLevels(t *testing.T) {
	within := func(e Entry) Entry { e.Described = fixedEffects{}; return e }
	c := compared(scored(t, entry("levels", "ab", 0.1, 0.2), -9, -9),
		within(scored(t, entry("fixed", "ab", 0.1, 0.2), -1, -1)), within(scored(t, entry("too", "ab", 0.1, 0.2), -2, -2)))
	if k := c.Contests; len(k) != 2 || k[0].Scores[0].Rank != 0 || len(k[1].Scores) != 2 || !strings.Contains(k[1].Of, "within firms") {
		t.Errorf("the contests are %+v", k)
	}
}

func TestTwinsHaveTheSameConditionsImposed(t *testing.T) {
	twin := func(kind string, conditions ...string) Entry {
		e := entry(kind, "ab")
		e.Stored.Spec.Kind, e.Sample.Imposed.Conditions = kind, conditions
		return e
	}
	held := twin("pooled", "monotonicity", "curvature")
	if areTwins(held, twin("ml-pooled")) || !areTwins(held, twin("ml-pooled", "curvature", "monotonicity")) {
		t.Error("twins must impose the same conditions, in any order")
	}
}
