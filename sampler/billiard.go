package sampler

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	mostBounces = 2000
	// A curved wall is looked at after every stride radians at most.
	stride = 0.5
	// The search for the time at which one is met ends with a step shorter than this.
	lastStep = 1e-10
	// retraced is how near a reversed flight must come to its start, in standard coordinates.
	retraced = 1e-6
)

// A billiard follows the fitted normal's orbits, and reflects them at a Region's walls
// (Pakman and Paninski 2014). That keeps volume and energy, however far outside the mean is.
//
// It watches only the few walls that warm-up has met. Those bound a larger set than the Region,
// so a trajectory that ends beyond another wall is simply rejected.
type billiard struct {
	*confined
	learning bool
	watched  []watchedWall
	curved   bool

	// The watched walls' features are centre + loadings'z, under the metric with this mean and root.
	mean, root []float64
	centre     []float64
	// loadings has a row for each element of z, and normals is its transpose.
	loadings, normals [][]float64

	// After a time t the features are centre + place cos t + speed sin t.
	place, speed       []float64
	features, gradient []float64
	normal             []float64
	start, reversed    *phase
}

type watchedWall struct {
	Wall
	number int
	// first is the place of its features, and hits counts bounces since the last call of forget.
	first, hits int
}

func newBilliard(c *confined) *billiard {
	d := c.Dimension()
	b := &billiard{confined: c, normal: make([]float64, d), start: newPhase(d), reversed: newPhase(d)}
	for number := range c.Known {
		b.watch(number)
	}
	return b
}

func (b *billiard) watch(number int) {
	if !slices.ContainsFunc(b.watched, func(w watchedWall) bool { return w.number == number }) {
		b.watched, b.mean = append(b.watched, watchedWall{Wall: b.Wall(number), number: number}), nil
	}
}

// forget stops watching the walls that nothing has hit since its last call.
func (b *billiard) forget() {
	b.watched, b.mean = slices.DeleteFunc(b.watched, func(w watchedWall) bool { return w.hits == 0 && w.number >= b.Known }), nil
	for i := range b.watched {
		b.watched[i].hits = 0
	}
}

// aim writes the walls in a metric's standard coordinates, unless they are so already.
func (b *billiard) aim(m *metric) {
	if b.mean != nil && &b.mean[0] == &m.mean[0] && &b.root[0] == &m.root[0] {
		return
	}
	d := len(m.mean)
	b.mean, b.root, b.centre, b.normals, b.loadings, b.curved = m.mean, m.root, nil, nil, make([][]float64, d), false
	for i := range b.watched {
		wall := &b.watched[i]
		wall.first, b.curved = len(b.centre), b.curved || wall.Margin != nil
		for f, row := range wall.Rows {
			normal := make([]float64, d)
			m.standardiseGradient(normal, row)
			b.centre, b.normals = append(b.centre, wall.Offsets[f]+vec.Dot(row, m.mean)), append(b.normals, normal)
			for j, loading := range normal {
				b.loadings[j] = append(b.loadings[j], loading)
			}
		}
	}
	b.place, b.speed, b.features, b.gradient = slices.Clone(b.centre), slices.Clone(b.centre), slices.Clone(b.centre), slices.Clone(b.centre)
}

// glide turns a phase's z and momentum through an angle, and reports whether it could.
//
// A flat wall is met at a time that has a closed form. A flight could cross a curved one and
// come back unseen, so it counts only if the same search retraces it from its end. That makes
// the map its own inverse, which is all that exactness needs.
func (b *billiard) glide(p *phase, m *metric, angle float64) bool {
	b.aim(m)
	b.start.set(p)
	if !b.fly(p, angle) {
		return false
	}
	if !b.curved {
		return true
	}
	back := b.reversed
	if back.set(p); !b.fly(back, -angle) {
		return false
	}
	vec.AddScaled(back.z, -1, b.start.z)
	vec.AddScaled(back.momentum, -1, b.start.momentum)
	return vec.Dot(back.z, back.z)+vec.Dot(back.momentum, back.momentum) < retraced*retraced
}

func (b *billiard) fly(p *phase, angle float64) bool {
	if angle < 0 {
		vec.Affine(p.momentum, -1, p.momentum, 0)
		defer vec.Affine(p.momentum, -1, p.momentum, 0)
	}
	clear(b.place)
	clear(b.speed)
	for j, loading := range b.loadings {
		vec.AddScaled(b.place, p.z[j], loading)
		vec.AddScaled(b.speed, p.momentum[j], loading)
	}
	left, last := math.Abs(angle), -1
	for bounces := 0; bounces < mostBounces; {
		// Time is counted by u = tan(t/2), in which the orbit is rational.
		reach := min(left, math.Pi/2)
		if b.curved {
			reach = min(left, stride)
		}
		u, hit := b.firstHit(math.Tan(reach/2), last)
		if math.IsNaN(u) {
			return false
		}
		rotate(p.z, p.momentum, u)
		rotate(b.place, b.speed, u)
		if last = hit; hit >= 0 {
			b.reflect(p.momentum, &b.watched[hit])
			reach, bounces = 2*math.Atan(u), bounces+1
		}
		if left -= reach; left <= 0 {
			return true
		}
	}
	return false
}

func cosSin(u float64) (cos, sin float64) {
	scale := 1 / (1 + u*u)
	return (1 - u*u) * scale, 2 * u * scale
}

func rotate(place, speed []float64, u float64) {
	cos, sin := cosSin(u)
	for j, x := range place {
		place[j], speed[j] = cos*x+sin*speed[j], cos*speed[j]-sin*x
	}
}

// firstHit returns when and which wall is met first, or else the limit and -1. last is the wall that the flight is leaving.
func (b *billiard) firstHit(limit float64, last int) (u float64, hit int) {
	u, hit = limit, -1
	for i := range b.watched {
		if wall := &b.watched[i]; wall.Margin == nil {
			if at := flatHit(b.centre[wall.first], b.place[wall.first], b.speed[wall.first]); at < u {
				u, hit = at, i
			}
		}
	}
	for i := range b.watched {
		if wall := &b.watched[i]; wall.Margin != nil {
			if margin := b.marginAt(wall, u, nil); margin < 0 {
				u, hit = b.curvedHit(wall, u, margin, i == last), i
			}
		}
	}
	return u, hit
}

// flatHit returns the u >= 0 at which centre + place cos t + speed sin t falls through zero, or infinity.
// That is the root of (centre - place) u^2 + 2 speed u + (centre + place) at which the slope is negative.
func flatHit(centre, place, speed float64) float64 {
	square, now := centre-place, centre+place
	discriminant := speed*speed - square*now
	switch {
	case discriminant <= 0:
	case speed < 0:
		return max(now, 0) / (math.Sqrt(discriminant) - speed)
	case square < 0:
		return -(speed + math.Sqrt(discriminant)) / square
	}
	return math.Inf(1)
}

func (b *billiard) marginAt(wall *watchedWall, u float64, gradient []float64) float64 {
	cos, sin := cosSin(u)
	features := b.features[:len(wall.Rows)]
	centre, place, speed := b.centre[wall.first:], b.place[wall.first:], b.speed[wall.first:]
	for f := range features {
		features[f] = centre[f] + cos*place[f] + sin*speed[f]
	}
	return wall.Margin(features, gradient)
}

// curvedHit finds where the margin reaches zero before high, by Anderson and Bjorck's false position. Failure gives NaN.
func (b *billiard) curvedHit(wall *watchedWall, high, atHigh float64, isLeaving bool) float64 {
	low, atLow := 0.0, 0.0
	if !isLeaving {
		atLow = b.marginAt(wall, 0, nil)
	}
	// Halving goes on until both ends have a margin to go by.
	for tries := 0; !(atLow > 0) || math.IsInf(atHigh, -1); tries++ {
		if tries == 40 || math.IsNaN(high) {
			return math.NaN()
		}
		middle := (low + high) / 2
		if margin := b.marginAt(wall, middle, nil); margin > 0 {
			low, atLow = middle, margin
		} else {
			high, atHigh = middle, margin
		}
	}
	older, atOlder, u, margin := low, atLow, high, atHigh
	for range 60 {
		next := u - margin*(u-older)/(margin-atOlder)
		if math.Abs(next-u) < lastStep || math.IsNaN(next) {
			return next
		}
		atNext := b.marginAt(wall, next, nil)
		if shrink := 1 - atNext/margin; atNext*margin < 0 {
			older, atOlder = u, margin
		} else if shrink > 0.1 {
			atOlder *= shrink
		} else {
			atOlder /= 2
		}
		u, margin = next, atNext
	}
	return math.NaN()
}

// reflect turns back the part of the momentum that is along the wall's normal.
func (b *billiard) reflect(momentum []float64, wall *watchedWall) {
	wall.hits++
	normal := b.normals[wall.first]
	if wall.Margin != nil {
		gradient := b.gradient[:len(wall.Rows)]
		b.marginAt(wall, 0, gradient)
		normal = b.normal
		clear(normal)
		for f, slope := range gradient {
			vec.AddScaled(normal, slope, b.normals[wall.first+f])
		}
	}
	kick := -2 * vec.Dot(momentum, normal) / vec.Dot(normal, normal)
	vec.AddScaled(momentum, kick, normal)
	for j, loading := range b.loadings {
		vec.AddScaled(b.speed, kick*normal[j], loading)
	}
}

// savedWall is frozen, like the types in saved.go.
type savedWall struct{ Number, Hits int }

func (h *hamiltonian) saveWalls() []savedWall {
	if h == nil || h.billiard == nil {
		return nil
	}
	return each(h.billiard.watched, func(w watchedWall) savedWall { return savedWall{w.number, w.hits} })
}

// restoreWalls reports whether they are this chain's.
func (h *hamiltonian) restoreWalls(saved []savedWall) bool {
	if h == nil || h.billiard == nil {
		return saved == nil
	}
	b := h.billiard
	b.watched, b.mean = nil, nil
	for _, wall := range saved {
		if wall.Number < 0 || wall.Number >= b.Count {
			return false
		}
		b.watched = append(b.watched, watchedWall{Wall: b.Wall(wall.Number), number: wall.Number, hits: wall.Hits})
	}
	return len(saved) >= b.Known
}
