package page

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/sampler"
)

const (
	tracePoints = 600
	rankBins    = 20
	priorDraws  = 20000
)

type chainFigures struct{ traces, ranks, priors figure }

// chainFigures draws up to so many parameters, reading one column at a time.
func (f *fit) chainFigures(most int) (chainFigures, error) {
	figures := chainFigures{
		traces: f.own("traces", "Traces of the chains", "Evenly spaced draws against their number. Chains that have converged overlap, and do not drift.", 3),
		ranks: f.own("chain-ranks", "Rank plots of the chains",
			"How each chain's draws spread over the percentiles of all the chains' draws. Chains that agree stay near 1.", 3),
		priors: f.own("prior-posterior", "Prior against posterior", "Where the two are alike, the data have said little. Flat priors are not drawn.", 3),
	}
	parameters := f.Analysis.Model.Parameters()
	chosen, varying := plotted(f.Model, parameters, most)
	priors := drawPriors(f.Analysis.Model, f.Name, chosen)
	for k, j := range chosen {
		column, err := f.Analysis.Draws.Column(j)
		if err != nil {
			return chainFigures{}, err
		}
		name, chains := parameters[j].Name, slices.Collect(slices.Chunk(column, len(column)/f.Analysis.Chains))
		figures.traces.Panels = append(figures.traces.Panels, tracePanel(name, chains))
		if len(chains) > 1 {
			figures.ranks.Panels = append(figures.ranks.Panels, rankPanel(name, chains))
		}
		if panel, proper := priorPanel(name, column, priors[k]); proper {
			figures.priors.Panels = append(figures.priors.Panels, panel)
		}
	}
	if len(chosen) < varying {
		for _, figure := range []*figure{&figures.traces, &figures.ranks, &figures.priors} {
			figure.Caption += fmt.Sprintf(" Of %[2]d parameters, %[1]d were picked: those that mix worst, and the frontier's first.", len(chosen), varying)
		}
	}
	return figures, nil
}

// plotted picks up to so many of the parameters that vary: any that have not
// converged, then the frontier's, then those that mix worst.
func plotted(m report.Model, parameters []models.Parameter, most int) (chosen []int, varying int) {
	estimates := m.Result.Estimates
	ess := func(j int) float64 { return min(estimates[j].ESSBulk, estimates[j].ESSTail) }
	class := func(j int) int {
		switch block, _ := m.Layout.At(j); {
		case !(estimates[j].RHat <= posterior.MostRHat && ess(j) >= posterior.LeastESS):
			return 0
		case block.Role == models.Frontier && j < most/2:
			return 1
		}
		return 2
	}
	for j, parameter := range parameters {
		if !parameter.Fixed {
			chosen = append(chosen, j)
		}
	}
	varying = len(chosen)
	slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Or(class(a)-class(b), cmp.Compare(ess(a), ess(b))) })
	chosen = chosen[:min(most, varying)]
	slices.Sort(chosen)
	return chosen, varying
}

func chainLabel(chain int) string { return fmt.Sprintf("chain %d", chain+1) }

// tracePanel draws evenly spaced draws of each chain.
func tracePanel(name string, chains [][]float64) plot.Panel {
	panel := plot.Panel{Title: name}
	for chain, draws := range chains {
		series := plot.Series{Label: chainLabel(chain), Mark: plot.Trace}
		for i := 0; i < len(draws); i += 1 + len(draws)*len(chains)/tracePoints {
			series.X, series.Y = append(series.X, float64(i+1)), append(series.Y, draws[i])
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// rankPanel draws how each chain's draws spread over the pooled ranks, relative
// to an even spread (Vehtari and others 2021, section 4.5).
func rankPanel(name string, chains [][]float64) plot.Panel {
	pooled := slices.Concat(chains...)
	slices.Sort(pooled)
	edges := make([]float64, rankBins-1)
	for bin := range edges {
		edges[bin] = pooled[(bin+1)*len(pooled)/rankBins]
	}
	panel := plot.Panel{Title: name, X: plot.Axis{Max: 100}, Y: plot.Axis{Max: 2}}
	for chain, draws := range chains {
		heights := make([]float64, rankBins)
		for _, draw := range draws {
			bin, _ := slices.BinarySearch(edges, draw)
			heights[bin] += rankBins / float64(len(draws))
		}
		series := plot.Series{Label: chainLabel(chain), Mark: plot.Trace}
		for bin, height := range heights {
			series.X = append(series.X, 100*float64(bin)/rankBins, 100*float64(bin+1)/rankBins)
			series.Y = append(series.Y, height, height)
			panel.Y.Max = max(panel.Y.Max, 1.05*height)
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// drawPriors returns draws from the priors, for some parameters. A flat prior gives NaN.
func drawPriors(model models.Bayesian, name string, parameters []int) [][]float64 {
	rng := rand.New(sampler.Stream{Name: name + " priors"}.Source())
	columns := make([][]float64, len(parameters))
	// Each draw works out a mean efficiency over the sample.
	for range min(priorDraws, max(2000, 20_000_000/model.Sample().Rows())) {
		draw := model.DrawPrior(rng)
		for k, j := range parameters {
			columns[k] = append(columns[k], draw[j])
		}
	}
	return columns
}

// priorPanel draws a prior and its posterior around the posterior, so that a
// much wider prior shows as the low, level line that it is there.
func priorPanel(name string, posterior, prior []float64) (plot.Panel, bool) {
	prior = slices.DeleteFunc(slices.Clone(prior), math.IsNaN)
	if len(prior) == 0 {
		return plot.Panel{}, false
	}
	ends := diagnostics.Quantiles(slices.Clone(posterior), 0.002, 0.998)
	room := 0.75 * (ends[1] - ends[0])
	// The draws' own extremes stand in for the bounds of the support.
	lower, upper := min(slices.Min(prior), slices.Min(posterior)), max(slices.Max(prior), slices.Max(posterior))
	from, to := max(lower, ends[0]-room), min(upper, ends[1]+room)

	after := plot.Density("posterior", posterior, lower, upper)
	after.Mark, after.Colour = plot.Area, 1
	inView := slices.DeleteFunc(slices.Clone(prior), func(x float64) bool { return x < from || x > to })
	before := plot.Density("prior", inView, from, to)
	for i := range before.Y {
		before.Y[i] *= float64(len(inView)) / float64(len(prior))
	}
	if len(inView) < 30 {
		before = plot.Line("prior", from, 0, to, 0)
	}
	before.Colour = 2
	return plot.Panel{Title: name, X: plot.Axis{Min: from, Max: to}, Y: plot.Axis{Bare: true}, Series: []plot.Series{after, before}}, true
}
