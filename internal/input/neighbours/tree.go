package neighbours

import (
	"cmp"
	"math"
	"slices"
)

// A point is a place in the plane, or on the unit sphere.
type point [3]float64

// squaredDistance is rounded to 10 digits, so that distances which differ only
// by rounding, as on a grid, are ties.
func squaredDistance(a, b point) float64 { return roundedSquare(a[0]-b[0], a[1]-b[1], a[2]-b[2]) }

func roundedSquare(x, y, z float64) float64 {
	const dropped = 1 << 20
	return math.Float64frombits((math.Float64bits(x*x+y*y+z*z) + dropped/2) &^ (dropped - 1))
}

// A tree is a k-d tree over points.
type tree struct {
	points []point
	root   *box
}

type box struct {
	low, high point
	members   []int32
	// first is the least of the members.
	first       int32
	left, right *box
}

func newTree(points []point) *tree {
	members := make([]int32, len(points))
	for i := range members {
		members[i] = int32(i)
	}
	t := &tree{points: points}
	t.root = t.enclose(members)
	return t
}

func (t *tree) enclose(members []int32) *box {
	b := &box{low: t.points[members[0]], high: t.points[members[0]], members: members, first: slices.Min(members)}
	widest := 0
	for axis := range b.low {
		for _, i := range members {
			b.low[axis], b.high[axis] = min(b.low[axis], t.points[i][axis]), max(b.high[axis], t.points[i][axis])
		}
		if b.high[axis]-b.low[axis] > b.high[widest]-b.low[widest] {
			widest = axis
		}
	}
	if len(members) > 16 {
		slices.SortFunc(members, func(i, j int32) int {
			return cmp.Or(cmp.Compare(t.points[i][widest], t.points[j][widest]), cmp.Compare(i, j))
		})
		b.left, b.right = t.enclose(members[:len(members)/2]), t.enclose(members[len(members)/2:])
	}
	return b
}

// nearestTo bounds the squared distance from p to a member from below.
func (b *box) nearestTo(p point) float64 {
	gap := func(axis int) float64 { return max(b.low[axis]-p[axis], p[axis]-b.high[axis], 0) }
	return roundedSquare(gap(0), gap(1), gap(2))
}

// farthestFrom bounds the squared distance from p to a member from above.
func (b *box) farthestFrom(p point) float64 {
	gap := func(axis int) float64 { return max(p[axis]-b.low[axis], b.high[axis]-p[axis]) }
	return roundedSquare(gap(0), gap(1), gap(2))
}

// within visits, a few at a time, the points no further than a squared distance from p.
func (t *tree) within(b *box, p point, reach float64, visit func([]int32)) {
	switch {
	case b.nearestTo(p) > reach:
	case b.farthestFrom(p) <= reach:
		visit(b.members)
	case b.left != nil:
		t.within(b.left, p, reach, visit)
		t.within(b.right, p, reach, visit)
	default:
		for k, i := range b.members {
			if squaredDistance(p, t.points[i]) <= reach {
				visit(b.members[k : k+1])
			}
		}
	}
}

// A candidate neighbour is ranked by distance, then by index, which follows the ids.
type candidate struct {
	squared float64
	index   int32
}

func (c candidate) compare(other candidate) int {
	return cmp.Or(cmp.Compare(c.squared, other.squared), cmp.Compare(c.index, other.index))
}

// nearest adds the box's points to best, which stays ranked and within its capacity.
func (t *tree) nearest(b *box, self int32, best []candidate) []candidate {
	p := t.points[self]
	beaten := func(c candidate) bool { return len(best) == cap(best) && c.compare(best[len(best)-1]) > 0 }
	if b.left == nil {
		for _, i := range b.members {
			if c := (candidate{squaredDistance(p, t.points[i]), i}); i != self && !beaten(c) {
				best = best[:min(len(best), cap(best)-1)]
				rank, _ := slices.BinarySearchFunc(best, c, candidate.compare)
				best = slices.Insert(best, rank, c)
			}
		}
		return best
	}
	near, far := b.left, b.right
	nearBound, farBound := candidate{near.nearestTo(p), near.first}, candidate{far.nearestTo(p), far.first}
	if farBound.compare(nearBound) < 0 {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if !beaten(nearBound) {
		best = t.nearest(near, self, best)
	}
	if !beaten(farBound) {
		best = t.nearest(far, self, best)
	}
	return best
}

// diameter returns the largest squared distance between two points.
func (t *tree) diameter() float64 {
	longest := 0.0
	var search func(b *box, p point)
	search = func(b *box, p point) {
		switch {
		case b.farthestFrom(p) <= longest:
		case b.left != nil:
			search(b.left, p)
			search(b.right, p)
		default:
			for _, i := range b.members {
				longest = max(longest, squaredDistance(p, t.points[i]))
			}
		}
	}
	for _, p := range t.points {
		search(t.root, p)
	}
	return longest
}
