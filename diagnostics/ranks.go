package diagnostics

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// A scoreTable turns ranks into normal scores (Vehtari and others, 2021,
// equation 14). The scores depend only on the number of draws, so all the
// columns of a run share them.
type scoreTable struct {
	// whole has the lower half of the ranks, since the scores are symmetric.
	// between has the ranks half way to the next, which ties give. It is filled
	// on demand, and zero until then.
	whole, between []float64
	draws          int
}

func (t *scoreTable) prepare(draws int) {
	if t.draws == draws {
		return
	}
	t.draws, t.whole, t.between = draws, resize(t.whole, (draws+1)/2), t.between[:0]
	for rank := range t.whole {
		t.whole[rank] = t.compute(2 * rank)
	}
}

// compute takes twice a rank that counts from 0.
func (t *scoreTable) compute(twice int) float64 {
	return mathext.NormalQuantile((float64(twice)/2 + 1 - 3.0/8) / (float64(t.draws) + 1.0/4))
}

// single returns the score of a rank, from 0.
func (t *scoreTable) single(rank int) float64 {
	if rank < len(t.whole) {
		return t.whole[rank]
	}
	return -t.whole[t.draws-1-rank]
}

// tied returns the score of the mean of count ranks, from first on.
func (t *scoreTable) tied(first, count int) float64 {
	if count%2 == 1 {
		return t.single(first + count/2)
	}
	if len(t.between) == 0 {
		t.between = resize(t.between, len(t.whole))
		clear(t.between)
	}
	rank, sign := first+count/2-1, 1.0
	if mirror := t.draws - 2 - rank; mirror < rank {
		rank, sign = mirror, -1
	}
	if t.between[rank] == 0 {
		t.between[rank] = t.compute(2*rank + 1)
	}
	return sign * t.between[rank]
}

// ofRanks writes each draw's score to its place in dst.
func (t *scoreTable) ofRanks(dst []float64, o ordered) {
	t.prepare(len(dst))
	for start := 0; start < len(dst); {
		end := start + 1
		for end < len(dst) && o.value(end) == o.value(start) {
			end++
		}
		if end-start == 1 {
			dst[o.items[start].index()] = t.single(start)
		} else {
			fill(dst, o.items[start:end], t.tied(start, end-start))
		}
		start = end
	}
}

// ofFoldedRanks writes the scores of the draws' distances from the median
// (equation 15). The draws on either side of it are in order already, so they
// are merged outwards and need no second sort. It overwrites o's values.
func (t *scoreTable) ofFoldedRanks(dst []float64, o ordered, median float64) {
	t.prepare(len(dst))
	// The draws strictly between left and right have their scores.
	right := sort.Search(len(dst), func(rank int) bool { return o.value(rank) >= median })
	left := right - 1
	// The bits of distances are in their order, and quicker to compare.
	distances := o.values
	for rank := range distances {
		distances[rank] = item(math.Float64bits(math.Abs(o.value(rank) - median)))
	}
	distance := func(rank int) item {
		if uint(rank) >= uint(len(distances)) {
			return math.MaxUint64
		}
		return distances[rank]
	}
	for done := 0; done < len(dst); done = right - left - 1 {
		toLeft, toRight := distance(left), distance(right)
		goLeft := oneIf(toLeft < toRight)
		nearest := right + goLeft*(left-right)
		if toLeft != toRight && distance(nearest+1-2*goLeft) != min(toLeft, toRight) {
			dst[o.items[nearest].index()] = t.single(done)
			left, right = left-goLeft, right+1-goLeft
			continue
		}
		tie, oldLeft, oldRight := distance(nearest), left, right
		for distance(left) == tie {
			left--
		}
		for distance(right) == tie {
			right++
		}
		score := t.tied(done, right-left-1-done)
		fill(dst, o.items[left+1:oldLeft+1], score)
		fill(dst, o.items[oldRight:right], score)
	}
}

func fill(dst []float64, items []item, score float64) {
	for _, it := range items {
		dst[it.index()] = score
	}
}
