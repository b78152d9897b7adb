package page

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%.3000s", part, text)
		}
	}
}

func (a answer) text() string { return a.Lead + " " + strings.Join(a.Paragraphs, " ") }

// column reads one column of a CSV file.
func column(t *testing.T, name string, path ...string) []string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(read(t, path...))).ReadAll()
	must(t, err)
	j := slices.Index(records[0], name)
	if j < 0 {
		t.Fatalf("no column %s in %q", name, records[0])
	}
	var cells []string
	for _, record := range records[1:] {
		cells = append(cells, record[j])
	}
	return cells
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	must(t, err)
	return value
}

func TestReport(t *testing.T) {
	dir := fitted(t, firmsFile(40, 4), dataTable+bayesianModel+mlModels+stuckModel)
	page := reported(t, dir, Options{By: []string{"region", "size"}, Bins: 4, RefitSeconds: math.Inf(1)})
	html := read(t, dir, pageFile)

	t.Run("the findings are those built into the data", func(t *testing.T) {
		answers := page.document.Answers
		wantAll(t, answers[0].text(), "Yes: the data show", "In “iv”, the test rejects the exogeneity of", "In “bayes”, inefficiency moves with the firm means", "Ignoring endogeneity moves beta[")
		wantAll(t, answers[0].text(), "could itself cause that link")
		wantAll(t, answers[1].text(), "This run cannot say: “iv” ignores the link", "ignores the endogeneity of `K&L`.")
		wantAll(t, answers[2].text(), "The lowest: "+oddFirm)
		wantAll(t, answers[3].text(), "the half-normal transform")
		for _, a := range answers {
			if strings.Contains(a.text(), "stuck") || strings.Contains(a.text(), "NaN") {
				t.Errorf("an answer rests on an unconverged model, or on no number: %s", a.text())
			}
		}
	})
	t.Run("it leads with what differs, and folds each model", func(t *testing.T) {
		top, rest, _ := strings.Cut(html, `<section id="findings">`)
		wantAll(t, top, "What differs between the models", "max_iterations = 1", `title="beta[`+"`K&amp;L`")
		if got := strings.Count(rest, `<details class="whole">`); got != 5 || strings.Contains(html, "<script") {
			t.Errorf("%d folded sections, for four models and the config", got)
		}
		path := filepath.Join(dir, tablesDir, "models.csv")
		if apart := column(t, "what sets it apart", path); apart[1] != "" || !strings.Contains(apart[2], `instruments = ["price"]`) {
			t.Errorf("the models are set apart by %q", apart)
		}
	})
	t.Run("a continuous column is binned", func(t *testing.T) {
		var sizes []float64
		for _, cell := range column(t, "size", dir, "..", "firms.csv") {
			sizes = append(sizes, number(t, cell))
		}
		var smallest []float64
		for row, cell := range column(t, "efficiency", dir, "iv", "efficiency.csv") {
			if sizes[row] <= slices.Sorted(slices.Values(sizes))[39] {
				smallest = append(smallest, number(t, cell))
			}
		}
		path := filepath.Join(dir, tablesDir, "efficiency-by-size.csv")
		got := number(t, column(t, "iv", path)[0])
		if rows := column(t, "rows", path); !slices.Equal(rows, []string{"40", "40", "40", "40"}) || math.Abs(got-stat.Mean(smallest, nil)) > 1e-12 {
			t.Errorf("bins of %q rows, and a first mean of %g for %g", rows, got, stat.Mean(smallest, nil))
		}
		wantAll(t, read(t, dir, plotsDir, "efficiency-by-size.svg"), "</svg>")
	})
	t.Run("odd names stay text", func(t *testing.T) {
		wantAll(t, html, "&lt;b&gt;R&amp;D_1 &#34;50%&#34;|", "=north &lt;i&gt;")
		if strings.Contains(html, "<b>R") || strings.Contains(html, "<i>") {
			t.Error("a name became markup")
		}
	})
	t.Run("an unconverged model is marked in every file of its own", func(t *testing.T) {
		wantAll(t, html[:strings.Index(html, "<h3>")], "stuck is "+report.NotConverged)
		paths, _ := filepath.Glob(filepath.Join(dir, "report.*", "stuck-*"))
		for _, path := range append(paths, filepath.Join(dir, tablesDir, "stuck-estimates.csv"), filepath.Join(dir, tablesDir, "coefficients.csv")) {
			if filepath.Ext(path) != ".pdf" && !strings.Contains(read(t, path), report.NotConverged) {
				t.Errorf("%s has no mark", path)
			}
		}
	})
	t.Run("an unconverged model is in no comparison of efficiencies", func(t *testing.T) {
		for _, name := range []string{"efficiency-densities", "efficiency-pairs", "efficiency-over-time"} {
			if strings.Contains(read(t, dir, plotsDir, name+".svg"), "stuck") {
				t.Errorf("it is in the plot %s", name)
			}
		}
		if heading, _, _ := strings.Cut(read(t, dir, tablesDir, "rank-moves.csv"), "\n"); strings.Contains(heading, "stuck") || !strings.Contains(heading, "naive") {
			t.Errorf("the moves are of %s", heading)
		}
	})
	t.Run("means by a column are those of the exported rows", func(t *testing.T) {
		regions := column(t, "region", dir, "..", "firms.csv")
		var north []float64
		for row, cell := range column(t, "efficiency", dir, "bayes", "efficiency.csv") {
			if regions[row] == oddRegion {
				north = append(north, number(t, cell))
			}
		}
		path := filepath.Join(dir, tablesDir, "efficiency-by-region.csv")
		got := number(t, column(t, "bayes", path)[2])
		if labels := column(t, "region", path); !slices.Equal(labels, []string{"9", "10", "'" + oddRegion}) || math.Abs(got-stat.Mean(north, nil)) > 1e-12 {
			t.Errorf("groups %q, and a mean of %g for %g", labels, got, stat.Mean(north, nil))
		}
		wantAll(t, html, "Left out for having no region: 40 rows.")
	})
	t.Run("every plot is saved twice", func(t *testing.T) {
		for _, name := range strings.Fields("efficiency-densities efficiency-pairs efficiency-over-time efficiency-by-region bayes-traces " +
			"bayes-chain-ranks bayes-prior-posterior bayes-ranking bayes-inefficiency bayes-predictive-check iv-inefficiency") {
			wantAll(t, read(t, dir, plotsDir, name+".svg"), "</svg>")
			wantAll(t, read(t, dir, plotsDir, name+".pdf"), "%%EOF")
		}
	})
	t.Run("the config shown gives the same results", func(t *testing.T) {
		parts := page.document.Sections[len(page.document.Sections)-1].Parts
		again := fitted(t, "", parts[slices.IndexFunc(parts, func(p part) bool { return p.Code != "" })].Code)
		for _, model := range []string{"bayes", "iv", "stuck"} {
			if read(t, dir, model, "estimates.csv") != read(t, again, model, "estimates.csv") {
				t.Errorf("%s differs", model)
			}
		}
	})
	t.Run("a later report removes only the earlier one's files", func(t *testing.T) {
		own, refits := filepath.Join(dir, tablesDir, "mine.csv"), filepath.Join(dir, tablesDir, "bayes-refits.csv")
		must(t, os.WriteFile(own, []byte("kept"), 0o666))
		wantAll(t, read(t, refits), "gamma", "lambda")
		later := reported(t, dir, Options{})
		wantAll(t, later.document.Answers[3].text(), "Only partly known", "not refitted")
		if _, err := os.Stat(refits); !errors.Is(err, fs.ErrNotExist) || read(t, own) != "kept" {
			t.Errorf("the earlier table is still there: %v", err)
		}
	})
}

func TestAdviceFollowsTheInstruments(t *testing.T) {
	testkit.Slow(t)
	data := firmsFile(40, 4)
	answers := reported(t, fitted(t, data, dataTable+mlModels), Options{}).document.Answers
	wantAll(t, answers[1].Lead, "Prefer “iv” to “naive”.")
	wantAll(t, answers[2].Lead, "In “iv”")

	// The year says nothing of the input.
	weak := strings.Replace(mlModels, "['price']", "['year']", 1)
	answers = reported(t, fitted(t, data, dataTable+weak), Options{}).document.Answers
	wantAll(t, answers[0].Lead, "This run cannot say")
	wantAll(t, answers[1].Lead, "This run cannot say")
}

func TestEqualValuesShareABin(t *testing.T) {
	if tops := binTops([]float64{0, 0, 0, 0, 0, 0, 1, 2, 3, 4}, 3); !slices.Equal(tops, []float64{0, 2, 4}) {
		t.Errorf("the bins end at %v", tops)
	}
	if labels := binLabels([]bin{{0, 0, 0, 6}, {1.0001, 1.0002, 1, 2}, {1.0003, 2500, 9, 2}}); !slices.Equal(labels, []string{"0", "1.0001 to 1.0002", "1.0003 to 2500"}) {
		t.Errorf("the bins are called %q", labels)
	}
}

func TestRankPanelShowsAChainThatStandsApart(t *testing.T) {
	low, high := make([]float64, 200), make([]float64, 200)
	for i := range low {
		low[i], high[i] = float64(i), float64(1000+i)
	}
	heights := rankPanel("", [][]float64{low, high}).Series[0].Y
	if first, last := heights[2], heights[len(heights)-1]; math.Abs(first-2) > 1e-9 || last != 0 {
		t.Errorf("the low chain has heights %g and %g", first, last)
	}
}

func TestAWidePriorKeepsItsHeightAroundThePosterior(t *testing.T) {
	prior, posterior := make([]float64, 20000), make([]float64, 1000)
	for i := range prior {
		prior[i] = 10 * float64(i) / float64(len(prior))
		posterior[i%1000] = 5 + float64(i%1000)/1000
	}
	panel, _ := priorPanel("", posterior, prior)
	if heights := panel.Series[1].Y; math.Abs(slices.Min(heights)-0.1) > 0.002 || math.Abs(slices.Max(heights)-0.1) > 0.002 {
		t.Errorf("a uniform prior on (0, 10) has heights from %g to %g", slices.Min(heights), slices.Max(heights))
	}
}
