package neighbours

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

// earthRadius is in km.
const earthRadius = 6371

// layersFromCoordinates makes a layer for each distinct set of firms and places.
func (b *builder) layersFromCoordinates(periods []period) error {
	byRow, err := b.points()
	if err != nil {
		return err
	}
	samePlaces := func(i, j int) bool {
		return slices.EqualFunc(periods[i].rows, periods[j].rows, func(a, b int) bool { return byRow[a] == byRow[b] })
	}
	groups := groupPeriods(periods, samePlaces)
	trees, links := make([]*tree, len(groups)), make([]int, len(groups))
	var total, factorBytes float64
	for g, group := range groups {
		var points []point
		for _, row := range periods[group[0]].rows {
			points = append(points, byRow[row])
		}
		trees[g] = newTree(points)
		links[g] = b.countLinks(trees[g])
		total += float64(links[g])
		factorBytes = max(factorBytes, leastFactorBytes(float64(len(points)), float64(links[g])))
	}
	if err := checkMemory(bytesPerLink*total+factorBytes, fmt.Sprintf("a matrix of %.0f links", total), fewerLinks); err != nil {
		return err
	}
	for g, group := range groups {
		b.addLayer(b.distances(trees[g], links[g]), periods, group)
	}
	return b.applyKernel(trees)
}

// points returns each row's place. Latitude and longitude go on the unit
// sphere, where the chord rises with the haversine distance.
func (b *builder) points() ([]point, error) {
	points := make([]point, b.sample.Rows())
	for axis, name := range Inputs(config.Neighbours(b.recipe)) {
		key, limit, expected := "neighbours.coordinates", largestWeight, "a finite number"
		if b.onSphere() {
			key = []string{"neighbours.latitude", "neighbours.longitude"}[axis]
			limit = []float64{90, 360}[axis]
			expected = fmt.Sprintf("degrees from %g to %g; check that latitude and longitude are not swapped, and give projected ones as coordinates", -limit, limit)
		}
		found := slices.IndexFunc(b.sample.Inputs, func(input models.Input) bool { return input.Name == name })
		if found < 0 {
			return nil, problem.InKey(key, "the sample has no input called %q", name)
		}
		for row, value := range b.sample.Inputs[found].Values {
			if !(math.Abs(value) <= limit) {
				return nil, problem.InKey(key, "%s is %g in row %d, but must be %s", name, value, b.sample.Row[row], expected)
			}
			points[row][axis] = value
		}
	}
	for row := 0; b.onSphere() && row < len(points); row++ {
		sinLatitude, cosLatitude := math.Sincos(points[row][0] * math.Pi / 180)
		sinLongitude, cosLongitude := math.Sincos(points[row][1] * math.Pi / 180)
		points[row] = point{cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude}
	}
	return points, nil
}

// distance turns the length of a straight line between two points into the user's unit.
func (r recipe) distance(line float64) float64 {
	if r.onSphere() {
		return 2 * earthRadius * math.Asin(min(line/2, 1))
	}
	return line
}

// reach is the cutoff as a squared straight line.
func (r recipe) reach() float64 {
	line := r.Cutoff
	if r.Cutoff == 0 || r.onSphere() && r.Cutoff >= math.Pi*earthRadius {
		return math.Inf(1)
	}
	if r.onSphere() {
		line = 2 * math.Sin(r.Cutoff/(2*earthRadius))
	}
	return roundedSquare(line, 0, 0)
}

// countLinks bounds the number of links from above, without making them.
func (r recipe) countLinks(t *tree) int {
	if n := len(t.points); r.Nearest > 0 {
		return n * min(r.Nearest, n-1)
	}
	links := -len(t.points)
	for _, p := range t.points {
		t.within(t.root, p, r.reach(), func(members []int32) { links += len(members) })
	}
	return links
}

// distances returns a matrix of the distance along each link, zeros included.
func (r recipe) distances(t *tree, links int) *sparse.Matrix {
	w, reach := sparse.Empty(links), r.reach()
	best := make([]candidate, 0, min(r.Nearest, len(t.points)))
	var row []int32
	for i, p := range t.points {
		row = row[:0]
		if r.Nearest == 0 {
			t.within(t.root, p, reach, func(members []int32) { row = append(row, members...) })
		} else {
			for _, c := range t.nearest(t.root, int32(i), best) {
				if c.squared <= reach {
					row = append(row, c.index)
				}
			}
		}
		slices.Sort(row)
		for _, j := range row {
			if q := t.points[j]; int(j) != i {
				x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
				w.Column, w.Value = append(w.Column, j), append(w.Value, r.distance(math.Sqrt(x*x+y*y+z*z)))
			}
		}
		w.EndRow()
	}
	return w
}
