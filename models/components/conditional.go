package components

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A conditional is the law of all the parts given the data. Given a firm's level k they
// are independent: u is a cut at k, a row's w is one at e - k, and s a is k + u.
type conditional struct {
	sample *models.Sample
	// has says which parts the model has, even if the parameters hold them at zero.
	has   [partCount]bool
	firms []level
	rows  []residual
	// masses are by firm, and found at the first draw.
	once   sync.Once
	masses [][]float64
}

// A level is the law of a firm's k, on the nodes of the quadrature.
type level struct {
	nodes, weights, logDensities []float64
	permanent                    cut
}

type residual struct {
	e         float64
	transient cut
}

func (l likelihood) Given(parameters []float64) models.Conditional { return l.given(parameters) }

func (l likelihood) given(parameters []float64) *conditional {
	d, coefficients := l.variant(parameters)
	c := &conditional{sample: l.sample, firms: make([]level, l.sample.Firms()), rows: make([]residual, l.sample.Rows())}
	c.has = l.data.parts()
	w := newWorker(d)
	for batch := range d.batches {
		w.load(batch, coefficients)
		w.integrateBy(l.rule)
		for i, e := range w.residual {
			c.rows[w.order[w.first+i]] = residual{e, w.ofRows.given(i)}
		}
		for _, n := range w.nodes {
			vec.AddScaled(n.exponent, 1, w.log(n.factor))
		}
		for i, firm := range w.firms {
			c.firms[firm] = w.level(i)
		}
	}
	return c
}

// parts says which the data have.
func (d *data) parts() (has [partCount]bool) {
	for p, e := range d.variances {
		has[p] = !e.isAbsent()
	}
	has[effect] = has[effect] || d.isFixed
	return has
}

// given returns the law of the skewed part of density i's x.
func (f *densities) given(i int) cut {
	if !f.hasScale {
		return cut{}
	}
	return f.law.given(math.Sqrt(f.variance[i]), f.scale[i])
}

func (w *worker) level(lane int) level {
	count := len(w.nodes)
	l := level{make([]float64, 0, count), make([]float64, 0, count), make([]float64, 0, count), w.ofFirms.given(lane)}
	for _, n := range w.nodes {
		if n.weight[lane] != 0 {
			l.nodes, l.weights = append(l.nodes, w.centre[lane]+n.delta[lane]), append(l.weights, n.weight[lane])
			l.logDensities = append(l.logDensities, n.exponent[lane])
		}
	}
	return l
}

// draw takes the log density to be linear between nodes.
func (l level) draw(rng *rand.Rand, masses []float64) float64 {
	if len(masses) == 0 {
		return vec.Dot(l.nodes, l.weights)
	}
	j, _ := slices.BinarySearch(masses, rng.Float64()*masses[len(masses)-1])
	share := rng.Float64()
	if rise := l.logDensities[j+1] - l.logDensities[j]; rise != 0 {
		share = math.Log1p(share*math.Expm1(rise)) / rise
	}
	return l.nodes[j] + share*(l.nodes[j+1]-l.nodes[j])
}

// masses returns the running total of those between nodes.
func (l level) masses() (masses []float64) {
	total := 0.0
	for j := range len(l.nodes) - 1 {
		mass := (l.nodes[j+1] - l.nodes[j]) * math.Exp(l.logDensities[j]-l.logDensities[len(l.nodes)/2])
		if rise := l.logDensities[j+1] - l.logDensities[j]; rise != 0 {
			mass *= math.Expm1(rise) / rise
		}
		total += mass
		masses = append(masses, total)
	}
	return masses
}

// newLatent makes room for those parts.
func newLatent(s *models.Sample, has [partCount]bool) (latent models.Latent) {
	if has[permanent] {
		latent.Permanent = make([]float64, s.Firms())
	}
	if has[transient] {
		latent.Transient = make([]float64, s.Rows())
	}
	if has[effect] {
		latent.FirmEffect = make([]float64, s.Firms())
	}
	return latent
}

// setFirm draws a firm's parts, given its level.
func setFirm(rng *rand.Rand, latent models.Latent, firm int, level float64, permanent cut, sign float64) {
	u := permanent.draw(rng, level)
	if latent.Permanent != nil {
		latent.Permanent[firm] = u
	}
	if latent.FirmEffect != nil {
		latent.FirmEffect[firm] = sign * (level + u)
	}
}

func (c *conditional) Draw(rng *rand.Rand) models.Latent {
	c.once.Do(func() {
		for _, l := range c.firms {
			c.masses = append(c.masses, l.masses())
		}
	})
	latent, levels := newLatent(c.sample, c.has), make([]float64, len(c.firms))
	for firm, l := range c.firms {
		levels[firm] = l.draw(rng, c.masses[firm])
		setFirm(rng, latent, firm, levels[firm], l.permanent, c.sample.Sign())
	}
	for row := range latent.Transient {
		latent.Transient[row] = c.rows[row].transient.draw(rng, c.rows[row].e-levels[c.sample.Firm[row]])
	}
	return latent
}

func (c *conditional) Means() (efficiency, inefficiency []float64) {
	efficiency, inefficiency = make([]float64, len(c.rows)), make([]float64, len(c.rows))
	var t tilter
	for row := range c.rows {
		t.load(c, row)
		efficiency[row], inefficiency[row] = min(math.Exp(t.both(-1).log), 1), t.both(0).mean
	}
	return efficiency, inefficiency
}
