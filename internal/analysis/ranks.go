package analysis

import (
	"cmp"
	"math"
	"slices"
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

// Firms returns each firm's standing, in the order of Sample.FirmIDs.
func (f *Fit) Firms() ([]Firm, error) {
	efficiency, err := f.efficiency()
	if err != nil {
		return nil, err
	}
	count, draws := f.Sample.Firms(), f.latentDraws()
	levels, places := newSpreads(count, draws), newSpreads(count, draws)
	ranker, best, tenth := newRanker(count), make([]float64, count), float64((count+9)/10)
	err = f.eachGroupMean(f.Sample.Firm, count, func(means []float64) {
		levels.add(means)
		ranks := ranker.rank(means)
		places.add(ranks)
		for firm, rank := range ranks {
			if rank <= tenth {
				best[firm]++
			}
		}
	})
	if err != nil {
		return nil, err
	}
	means := groupMeans(efficiency, f.Sample.Weights, f.Sample.Firm, count)
	descending := func(a, b float64) int { return cmp.Compare(b, a) }
	sorted, firms := slices.SortedFunc(slices.Values(means), descending), make([]Firm, count)
	for i, mean := range means {
		better, _ := slices.BinarySearchFunc(sorted, mean, descending)
		place := places.interval(i, 0)
		firms[i] = Firm{levels.interval(i, mean), better + 1, math.Floor(place.Lower), math.Ceil(place.Upper), best[i] / float64(draws)}
	}
	return firms, nil
}

// A ranker ranks efficiencies by a radix sort, since it does so for every draw.
type ranker struct {
	keys, spare []uint64
	ranks       []float64
}

func newRanker(count int) *ranker {
	return &ranker{make([]uint64, count), make([]uint64, count), make([]float64, count)}
}

// rank's answer is valid until the next call.
func (r *ranker) rank(efficiency []float64) []float64 {
	// The bits of a positive number sort as it does. Odds keep their relative
	// precision at both ends of (0, 1).
	for i, e := range efficiency {
		r.keys[i] = uint64(math.Float32bits(float32(max(1-e, 0)/e)))<<32 | uint64(i)
	}
	for shift := 32; shift < 64; shift += 8 {
		var starts [257]int
		for _, key := range r.keys {
			starts[int(uint8(key>>shift))+1]++
		}
		for digit := range 256 {
			starts[digit+1] += starts[digit]
		}
		for _, key := range r.keys {
			digit := uint8(key >> shift)
			r.spare[starts[digit]] = key
			starts[digit]++
		}
		r.keys, r.spare = r.spare, r.keys
	}
	for place, key := range r.keys {
		r.ranks[uint32(key)] = float64(place + 1)
	}
	return r.ranks
}
