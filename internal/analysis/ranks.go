package analysis

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/models"
)

// A Firm is one firm's standing, by its mean efficiency over its rows. Without
// latent draws only Efficiency.Estimate and Rank are known, and the rest is NaN.
type Firm struct {
	Efficiency Interval
	// Rank is that of the estimate, with 1 the best. Equal estimates share the better rank.
	Rank int
	// RankLower and RankUpper bound a 95% interval, widened to whole numbers.
	RankLower, RankUpper float64
	// BestTenth is the probability of a rank within the first tenth, rounded up.
	BestTenth float64
}

// firms returns each firm's standing, in the order of Sample.FirmIDs, and shows also each draw that it reads.
func (f *Fit) firms(also func(latent models.Latent, byRow, byFirm []float64)) ([]Firm, error) {
	efficiency, err := f.efficiency()
	if err != nil {
		return nil, err
	}
	count, draws := f.Sample.Firms(), f.LatentDraws()
	levels, places := newSpreads(count, draws), newSpreads(count, draws)
	ranker, best, tenth := new(rank.Ranker), make([]float64, count), float64((count+9)/10)
	err = f.eachEfficiency(f.Sample.Firm, count, func(latent models.Latent, byRow, means []float64) {
		also(latent, byRow, means)
		levels.add(means)
		ranks := ranker.Best(means)
		places.add(ranks)
		for firm, place := range ranks {
			if place <= tenth {
				best[firm]++
			}
		}
	})
	if err != nil {
		return nil, err
	}
	means := groupMeans(efficiency, f.Sample.Weights, f.Sample.Firm, count)
	ranks, firms := ranker.Best(means), make([]Firm, count)
	for i, mean := range means {
		if math.IsNaN(mean) {
			ranks[i] = float64(count)
		}
		place := places.interval(i, 0)
		firms[i] = Firm{levels.interval(i, mean), int(ranks[i]), math.Floor(place.Lower), math.Ceil(place.Upper), best[i] / float64(draws)}
		if math.IsNaN(firms[i].Efficiency.SD) {
			// A firm with no weight, or a draw beyond the range of numbers, has no place.
			firms[i].RankLower, firms[i].RankUpper, firms[i].BestTenth = math.NaN(), math.NaN(), math.NaN()
		}
	}
	return firms, nil
}
