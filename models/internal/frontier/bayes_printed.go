package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// printed is data.estimates, less Omega, in a form that costs little and has a gradient.
// The estimates are linear in theta and rho, but for a factor on mu and one on eta,
// whose logs are linear too. So all of it can be read from a few values.
type printed struct {
	origin []float64
	// slopes has the estimates' derivatives by each of theta, or nil for one that a sparseBlock covers.
	slopes [][]float64
	sparse []sparseBlock
	scaled [2]scaledBlock
	// ofLaws picks shape and noise_df, whose logs are what is linear.
	ofLaws func([]float64) []float64
}

// A scaledBlock is an equation whose estimates are multiplied by exp(growth'theta).
type scaledBlock struct {
	equation
	growth []float64
}

// A sparseBlock adds factor times a design's recipes at the theta from one place to the estimates from another.
type sparseBlock struct {
	*regress.Sparse
	from, to int
	factor   float64
}

func (s *sampled) sparseBlocks() (blocks []sparseBlock) {
	if e := s.frontier; e.sparse != nil {
		blocks = append(blocks, sparseBlock{e.sparse, e.first, e.first, s.scale})
	}
	for k := 0; s.exogenous.sparse != nil && k < s.endogenous(); k++ {
		for l := range k + 1 {
			blocks = append(blocks, sparseBlock{s.exogenous.sparse, s.shiftAt(l, 0), s.shiftAt(k, 0), s.unmixing.At(k, l)})
		}
	}
	return blocks
}

func newPrinted(d *data, sparse []sparseBlock) *printed {
	p, size := &printed{ofLaws: d.ofLaws, sparse: sparse}, d.precisionAt()
	theta := make([]float64, d.size())
	for _, pair := range d.pairs() {
		theta[pair.at] = 2 - pair.copies()
	}
	base := d.estimates(theta)
	clear(d.ofLaws(base))
	baseMu, baseEta := d.factors(theta, base)
	p.origin, p.scaled = slices.Clone(base[:size]), [2]scaledBlock{{equation: d.mean}, {equation: d.residuals}}
	for j := range size {
		if slices.ContainsFunc(sparse, func(b sparseBlock) bool { return b.from <= j && j < b.from+b.Size() }) {
			p.slopes, p.scaled[0].growth, p.scaled[1].growth = append(p.slopes, nil), append(p.scaled[0].growth, 0), append(p.scaled[1].growth, 0)
			continue
		}
		// A short step keeps the factors in range, however far from 0 a term lies.
		step := 1.0
		if j >= d.inefficiency.first && j < d.noise.end() {
			step = 1.0 / 1024
		}
		theta[j] = step
		moved := d.estimates(theta)
		copy(d.ofLaws(moved), d.ofLaws(theta))
		mu, eta := d.factors(theta, moved)
		theta[j] = 0
		p.scaled[0].growth = append(p.scaled[0].growth, math.Log(mu/baseMu)/step)
		p.scaled[1].growth = append(p.scaled[1].growth, math.Log(eta/baseEta)/step)

		isRho := d.lag != nil && j == d.rhoAt()
		if isRho {
			step = moved[j] - base[j]
		}
		floats.Sub(moved, base)
		floats.Scale(1/step, moved)
		p.slopes = append(p.slopes, moved[:size])
		if isRho {
			floats.AddScaled(p.origin, -base[j], moved[:size])
		}
	}
	return p
}

// estimates writes those at a theta that has rho itself, and returns the log Jacobian up to a constant.
func (p *printed) estimates(dst, theta, work []float64) (logJacobian float64) {
	dst = dst[:copy(dst, p.origin)]
	for j, slopes := range p.slopes {
		if slopes != nil {
			vec.AddScaled(dst, theta[j], slopes)
		}
	}
	for _, b := range p.sparse {
		b.Outward(work, theta[b.from:])
		vec.AddScaled(dst[b.to:][:b.Size()], b.factor, work)
	}
	for _, s := range p.scaled {
		if len(s.columns) > 0 {
			logFactor := vec.Dot(s.growth, theta)
			floats.Scale(math.Exp(logFactor), s.of(dst))
			logJacobian += float64(len(s.columns)) * logFactor
		}
	}
	vec.Exp(p.ofLaws(dst), p.ofLaws(theta))
	return logJacobian + vec.Sum(p.ofLaws(theta))
}

// pull writes the gradient by theta of the log Jacobian plus by'estimates. It overwrites by.
func (p *printed) pull(gradient, by, theta, estimates, work []float64) {
	clear(gradient)
	for _, s := range p.scaled {
		if len(s.columns) > 0 {
			vec.AddScaled(gradient, float64(len(s.columns))+floats.Dot(s.of(by), s.of(estimates)), s.growth)
			floats.Scale(math.Exp(vec.Dot(s.growth, theta)), s.of(by))
		}
	}
	for j, estimate := range p.ofLaws(estimates) {
		p.ofLaws(by)[j] = p.ofLaws(by)[j]*estimate + 1
	}
	for j, slopes := range p.slopes {
		if slopes != nil {
			gradient[j] += vec.Dot(slopes, by)
		}
	}
	for _, b := range p.sparse {
		b.Pull(work, b.factor, by[b.to:])
		vec.AddScaled(gradient[b.from:][:b.Size()], 1, work)
	}
}
