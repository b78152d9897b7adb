package analysis

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
)

// latentFit has an unbalanced panel whose rows are not grouped by firm.
func latentFit(firms, rows, draws int) *Fit {
	rng, sample, source := newRand(), &models.Sample{Outcome: models.Constant(rows)}, memory{}
	for row := range rows {
		sample.Firm = append(sample.Firm, row*7%firms)
	}
	for firm := range firms {
		sample.FirmIDs = append(sample.FirmIDs, fmt.Sprint(firm))
	}
	efficiency := make([]float64, rows)
	for range draws {
		var latent models.Latent
		for firm := range firms {
			latent.Permanent = append(latent.Permanent, math.Exp(-3+2*float64(firm)/float64(firms)+0.4*rng.NormFloat64()))
		}
		for row, firm := range sample.Firm {
			latent.Transient = append(latent.Transient, 0.05*rng.ExpFloat64())
			efficiency[row] += math.Exp(-latent.Permanent[firm]-latent.Transient[row]) / float64(draws)
		}
		source.latents = append(source.latents, latent)
	}
	return &Fit{Sample: sample, Draws: source, Result: &models.Result{Efficiency: []models.Column{{Name: "efficiency", Values: efficiency}}}}
}

// plainMeans returns every draw of the mean efficiency of the chosen rows.
func plainMeans(fit *Fit, rows []int) []float64 {
	var means []float64
	for _, latent := range fit.Draws.(memory).latents {
		var values []float64
		for _, row := range rows {
			values = append(values, math.Exp(-latent.Permanent[fit.Sample.Firm[row]]-latent.Transient[row]))
		}
		means = append(means, stat.Mean(values, nil))
	}
	return means
}

func checkInterval(t *testing.T, got, want Interval) {
	t.Helper()
	for k, pair := range [][2]float64{{got.Estimate, want.Estimate}, {got.SD, want.SD}, {got.Lower, want.Lower}, {got.Upper, want.Upper}} {
		checkNear(t, []string{"the mean", "the sd", "the lower bound", "the upper bound"}[k], pair[0], pair[1], 1e-12)
	}
}

func TestFirmsAgainstKeepingEveryDraw(t *testing.T) {
	for _, draws := range []int{2, 41, 399} {
		fit := latentFit(23, 60, draws)
		var means [][]float64
		for _, rows := range fit.Sample.RowsByFirm() {
			means = append(means, plainMeans(fit, rows))
		}
		for firm, got := range must(fit.Firms()) {
			ranks, rank := make([]float64, draws), 0
			for other := range means {
				for s := range ranks {
					if means[other][s] >= means[firm][s] {
						ranks[s]++
					}
				}
				if stat.Mean(means[other], nil) >= stat.Mean(means[firm], nil) {
					rank++
				}
			}
			checkNear(t, "the chance of the best three", got.BestTenth, 1-shareAbove(ranks, 3), 1e-12)
			if want := summarise(ranks); got.Rank != rank || got.RankLower != math.Floor(want.Lower) || got.RankUpper != math.Ceil(want.Upper) {
				t.Errorf("firm %d is %+v, want rank %d in %+v", firm, got, rank, want)
			}
			checkInterval(t, got.Efficiency, summarise(append([]float64(nil), means[firm]...)))
		}
	}
}

func TestMeanEfficiencyByGroup(t *testing.T) {
	fit := latentFit(3, 6, 200)
	groups := must(fit.MeanEfficiency([]int{2, 0, -1, 0, 2, 0}, 3))
	checkInterval(t, groups[0].Interval, summarise(plainMeans(fit, []int{1, 3, 5})))
	checkInterval(t, groups[2].Interval, summarise(plainMeans(fit, []int{0, 4})))
	if groups[0].Rows != 3 || groups[1].Rows != 0 || !math.IsNaN(groups[1].Upper) {
		t.Errorf("groups %+v", groups)
	}
	fit.Draws, fit.Sample.Weights, fit.Result.Efficiency[0].Values = nil, []float64{3, 1, 1, 1, 1, 1}, []float64{0.9, 0.5, 0.5, 0.9, 0.5, 0.5}
	if got := must(fit.MeanEfficiency([]int{0, 0, 1, 1, 1, 1}, 2))[0]; math.Abs(got.Estimate-0.8) > 1e-15 || !math.IsNaN(got.Lower) {
		t.Errorf("a weighted fit with no draws gave %+v", got)
	}
	if firms := must(fit.Firms()); firms[0].Rank != 1 || firms[1].Rank != 2 || firms[2].Rank != 2 || !math.IsNaN(firms[0].BestTenth) {
		t.Errorf("with no draws and a tie, the firms are %+v", firms)
	}
}

func BenchmarkFirms(b *testing.B) {
	fit := latentFit(20000, 20000, 50)
	source := fit.Draws.(memory)
	for len(source.latents) < 1000 {
		source.latents = append(source.latents, source.latents[:50]...)
	}
	fit.Draws = source
	b.ReportAllocs()
	for b.Loop() {
		must(fit.Firms())
	}
}

// Firms returns each firm's standing, in the order of Sample.FirmIDs.
func (f *Fit) Firms() ([]Firm, error) { return f.firms(func(models.Latent, []float64, []float64) {}) }
