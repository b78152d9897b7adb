package compare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

// DefaultPredictor is the column of efficiency.csv that every model has.
const DefaultPredictor = "efficiency"

// A Prediction is a model's efficiency by row, under the predictor chosen.
type Prediction struct {
	Entry
	// Heading is the model's label, with the predictor if it is not the one asked for.
	Heading string
	Values  []float64
}

// Mean is over the rows, with any weights.
func (p Prediction) Mean() float64 { return stat.Mean(p.Values, p.Sample.Weights) }

// A Pair is how two models' efficiencies agree on the rows that both used.
type Pair struct {
	First, Second     Prediction
	X, Y              []float64
	Pearson, Spearman float64
	// MeanX and MeanY have each model's own weights. The correlations have none.
	MeanX, MeanY float64
}

// predict takes each model's column of that name, or its default where it has none.
func (c *Comparison) predict(predictor string) {
	for _, entry := range c.Entries {
		prediction := Prediction{entry, entry.Label(), entry.Column(predictor)}
		if prediction.Values == nil && predictor != DefaultPredictor {
			prediction.Values = entry.Column(DefaultPredictor)
			prediction.Heading += " [" + DefaultPredictor + "]"
			c.warn(entry.Name, "other_predictor", "there is no column %s, so %s is compared.", predictor, DefaultPredictor)
		}
		if prediction.Values == nil || slices.ContainsFunc(prediction.Values, math.IsNaN) {
			c.warn(entry.Name, "no_efficiency", "the efficiency of some or all rows is missing, so the tables of efficiency leave it out.")
			continue
		}
		c.Predictions = append(c.Predictions, prediction)
	}
}

// Converged returns the predictions that conclusions may rest on.
func (c *Comparison) Converged() []Prediction {
	return slices.DeleteFunc(slices.Clone(c.Predictions), func(p Prediction) bool { return !p.Result.Converged })
}

// Converged reports whether both models did.
func (p Pair) Converged() bool { return p.First.Result.Converged && p.Second.Result.Converged }

func (c *Comparison) pair() {
	for i, first := range c.Predictions {
		for _, second := range c.Predictions[i+1:] {
			rows := c.matching.common(first.Entry, second.Entry)
			pair := Pair{first, second, lists.Pick(first.Values, rows[0]), lists.Pick(second.Values, rows[1]), math.NaN(), math.NaN(), 0, 0}
			pair.MeanX = stat.Mean(pair.X, lists.Pick(weights(first.Sample), rows[0]))
			pair.MeanY = stat.Mean(pair.Y, lists.Pick(weights(second.Sample), rows[1]))
			if len(pair.X) > 2 && varies(pair.X) && varies(pair.Y) {
				pair.Pearson = stat.Correlation(pair.X, pair.Y, nil)
				pair.Spearman = rank.Spearman(pair.X, pair.Y)
			}
			c.Pairs = append(c.Pairs, pair)
		}
	}
}

func varies(values []float64) bool { return slices.Max(values)-slices.Min(values) > rank.Rounding }

// Distribution describes each model's efficiency over its own rows.
func (c *Comparison) Distribution() report.Table {
	table := report.Table{Name: "efficiency", Title: "Distribution of " + c.predictor + " over rows",
		Columns: report.Columns([]string{"model"}, "rows", "mean", "sd", "min", "25%", "median", "75%", "max")}
	for _, p := range c.Predictions {
		// Sampling weights need not add up to the number of rows, which the sd's divisor goes by.
		rows := float64(len(p.Values))
		mean, sd := stat.PopMeanStdDev(p.Values, p.Sample.Weights)
		sd *= math.Sqrt(rows / (rows - 1))
		row := []report.Cell{report.Text(p.Heading), report.Count(len(p.Values)), report.Fixed(mean, 4), report.Fixed(sd, 3)}
		for _, quantile := range p.Quantiles(p.Values, 0, 0.25, 0.5, 0.75, 1) {
			row = append(row, report.Fixed(quantile, 3))
		}
		table.Add(row...)
		if c.predictor == DefaultPredictor && !slices.Contains(table.Notes, p.Definition()) {
			table.Notes = append(table.Notes, p.Definition())
		}
	}
	return table
}

// Correlations sets each pair of models' efficiencies against each other.
func (c *Comparison) Correlations() report.Table {
	table := report.Table{Name: "correlations", Title: "Agreement on " + c.predictor + " between models",
		Columns: []report.Column{report.TextColumn("model"), report.TextColumn("against"), report.NumberColumn("rows"),
			report.NumberColumn("Pearson"), report.NumberColumn("Spearman"), report.NumberColumn("mean difference")},
		Notes: []string{fmt.Sprintf("Each pair is compared on the rows that both models used, matched by %s.", c.matching)}}
	for _, pair := range c.Pairs {
		table.Add(report.Text(pair.First.Heading), report.Text(pair.Second.Heading), report.Count(len(pair.X)),
			report.Fixed(pair.Pearson, 3), report.Fixed(pair.Spearman, 3),
			report.Fixed(pair.MeanX-pair.MeanY, 3))
	}
	return table
}
