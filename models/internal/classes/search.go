package classes

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

const (
	// A first round has so many starts for each class after the first. A large sample has fewer maxima.
	smallStarts, largeStarts = 20, 8
	// seldom is the number of starts below which a maximum may well have a higher one that none
	// reached. The search then goes on for as many again, or twice that if an estimate rests on it.
	seldom = 3
)

// addStarts scatters the classes about least squares. The starts are always the same,
// so a fit needs no seed, and none depends on where another led, so their count is a fair one.
func (v variant) addStarts(p *maximise.Problem) {
	count, rng := largeStarts*(v.shape.classes-1), rand.New(rand.NewPCG(1, 1))
	if maximise.IsSmall(v.form.Rows().Clusters.Rows, v.shape.size()) {
		count = smallStarts * (v.shape.classes - 1)
	}
	scatter := func(count int) ([][]float64, int) {
		starts := lists.Zeros(count, v.shape.size())
		for i, theta := range starts {
			for class := range v.shape.classes {
				v.shape.set(theta, class, v.form.Scatter(rng, []float64{0.4, 0.8, 1.2}[i%3]))
			}
			for at := v.shape.membershipAt(1); at < v.shape.reducedAt(); at++ {
				theta[at] = 0.5 * rng.NormFloat64()
			}
		}
		return starts, count
	}
	p.Starts, p.AtLeast = scatter(count)
	p.MoreStarts = func(ends maximise.Ends) ([][]float64, int) {
		switch best := ends.Best(); {
		case ends.Reached(best) >= seldom:
			return nil, 0
		case best.Verified():
			return scatter(2 * count)
		}
		return scatter(count)
	}
}

// byShare numbers the classes by falling share.
func (v variant) byShare(theta []float64) []float64 {
	shares, order := v.logit.shares(v.shape, theta), lists.Range(0, v.shape.classes)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	return v.shape.relabel(theta, order)
}

// like numbers the classes as another fit does, whose posterior it takes: each of that
// fit's classes in turn lends its number to the one left that shares most units with it.
func (o *objective) like(other [][]float64) func(theta []float64) []float64 {
	for _, column := range other {
		vec.Mul(column, column, o.logit.weights)
	}
	return func(theta []float64) []float64 {
		own, order := o.posterior(theta), lists.Range(0, len(other))
		for j, column := range other {
			overlap := func(class int) float64 { return vec.Dot(own[class], column) / vec.Dot(own[class], o.logit.weights) }
			slices.SortStableFunc(order[j:], func(a, b int) int { return cmp.Compare(overlap(b), overlap(a)) })
		}
		return o.shape.relabel(theta, order)
	}
}

// noteSearch says how far the search can be trusted to have found the highest point.
func noteSearch(f *maximise.Fit) {
	tried, reached, passed := f.Searched()
	f.Result.Statistics = append(f.Result.Statistics,
		models.Statistic{Name: "starts", Value: float64(tried)}, models.Statistic{Name: "starts_at_best", Value: float64(reached)})
	if passed > 0 {
		f.Note("%s went higher, where a class fits a few rows exactly and the likelihood has no bound. That is no estimate, but look for outliers.",
			wording.Plural(passed, "start"))
	}
	if !f.Result.Converged {
		f.Note("%d of %d starts ended at about this log likelihood.", reached, tried)
	} else if reached < seldom {
		f.Warn("rare_maximum", "only %d of %d starts reached this maximum, so there may be a higher one. "+
			"Maxima that are hard to find often rest on a few rows; try fewer classes or fewer terms", reached, tried)
	}
}
