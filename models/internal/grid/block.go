package grid

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Block is a worker's view of some consecutive units during a pass. A model
// fills Location, Implied and Precision, then calls Centre, Lay, adds its
// likelihood to the nodes, and calls Weigh. Every slice has an element to a unit.
type Block struct {
	// The block's units are From to To. Index counts blocks, and Worker workspaces.
	From, To, Index, Worker int
	// Sums starts each pass at zero.
	Sums []float64
	RNG  *rand.Rand

	vec.Conditional
	// Shift is the mean of each unit's normal score, under a Law with Copula.
	Shift []float64
	Nodes []vec.Node
	// AtCentre holds u at the frame's centre, after Recentre.
	AtCentre []float64
	Moments

	grid   *Grid
	source rand.PCG
	frame  vec.Frame
	// logLikelihood is the sum over the block's units.
	logLikelihood                   *float64
	offset, peak, total, uniform    []float64
	inverseScale, logMass, standard []float64
	// sized lists the slices above, but for the nodes'.
	sized []*[]float64
}

func newBlock(g *Grid, worker int) *Block {
	b := &Block{grid: g, Worker: worker}
	b.RNG = rand.New(&b.source)
	b.sized = []*[]float64{
		&b.Location, &b.Implied, &b.Precision, &b.Shift, &b.AtCentre,
		&b.MeanDeviation, &b.MeanResidual, &b.MassSlope, &b.frame.Centre, &b.frame.Scale, &b.frame.Skew,
		&b.peak, &b.total, &b.uniform, &b.inverseScale, &b.logMass, &b.standard,
	}
	return b
}

func (b *Block) run(index int) {
	g := b.grid
	b.Index, b.From = index, index*BlockSize
	b.To = min(b.From+BlockSize, len(g.latents.U))
	if len(b.Location) != b.To-b.From || len(b.Nodes) != g.nodes() {
		b.resize(b.To-b.From, g.nodes())
	}
	clear(g.sums[index])
	b.logLikelihood, b.Sums = &g.sums[index][0], g.sums[index][1:]
	b.source.Seed(g.seeds[index][0], g.seeds[index][1])
	b.Kappa, b.Tilt = g.Law.kappa, g.Law.Tilt
	g.work(b)
}

func (b *Block) resize(units, nodes int) {
	size := func(slices ...*[]float64) {
		for _, slice := range slices {
			if *slice == nil {
				*slice = make([]float64, min(BlockSize, len(b.grid.latents.U)))
			}
			*slice = (*slice)[:units]
		}
	}
	size(b.sized...)
	for b.Nodes = b.Nodes[:cap(b.Nodes)]; len(b.Nodes) < nodes; {
		b.Nodes = append(b.Nodes, vec.Node{})
	}
	b.Nodes = b.Nodes[:nodes]
	for k := range b.Nodes {
		n := &b.Nodes[k]
		size(&n.LogU, &n.U, &n.Deviation, &n.Residual, &n.LogDensity, &n.Weight)
	}
}

// WantsGradient reports whether the pass has a use for one.
func (b *Block) WantsGradient() bool { return b.grid.gradient }

// Lay places the nodes, and gives each its prior density.
func (b *Block) Lay() {
	b.place()
	for k := range b.Nodes {
		b.setPrior(&b.Nodes[k])
	}
}

func (b *Block) place() {
	g := b.grid
	// More nodes should both lie closer and reach further. This balance gave the
	// least error on lognormal conditionals, from 4 nodes to 12.
	vec.Affine(b.frame.Scale, 1.55*math.Sqrt(float64(len(b.Nodes))), b.frame.Scale, 0)
	if g.ExtraNodes > 0 {
		b.widen()
	}
	b.offset = g.latents.Offset[b.From:b.To]
	switch g.task {
	case Enter:
		b.findOffsets()
	case refresh:
		b.offset = g.proposed.Offset[b.From:b.To]
		variate.Uniforms(b.RNG, b.offset)
	case Explore, Propose:
	}
	spacing := 2 / float64(len(b.Nodes))
	for k := range b.Nodes {
		b.frame.Lay(&b.Nodes[k], b.offset, float64(k)*spacing-1, spacing)
	}
}

// findOffsets inverts vec.Frame.Lay at each unit's u.
func (b *Block) findOffsets() {
	half := float64(len(b.Nodes)) / 2
	for i, h := range b.grid.latents.LogU[b.From:b.To] {
		skew := b.frame.Skew[i]
		t := (h-b.frame.Centre[i])/b.frame.Scale[i] - skew
		x := (skew + t*math.Sqrt(1-skew*skew+t*t)) / (1 + t*t)
		position := (x + 1) * half
		b.offset[i] = position - min(math.Floor(position), 2*half-1)
	}
}

// Weigh sums over the nodes, leaves each node's probability in its Weight, and
// does what the pass is for.
func (b *Block) Weigh() { b.WeighStandIn(nil) }

// WeighStandIn is Weigh for nodes that were given a stand-in for the likelihood.
func (b *Block) WeighStandIn(corrector Corrector) {
	g := b.grid
	copy(b.peak, b.Nodes[0].LogDensity)
	for k := 1; k < len(b.Nodes); k++ {
		vec.Raise(b.peak, b.Nodes[k].LogDensity)
	}
	clear(b.total)
	for k := range b.Nodes {
		b.Nodes[k].Weigh(b.total, b.peak)
	}
	b.subtractMass(b.peak)
	logLikelihood := g.proposed.LogLikelihood[b.From:b.To]
	*b.logLikelihood = vec.LogTotal(logLikelihood, b.total, b.peak)
	for k := range b.Nodes {
		vec.Mul(b.Nodes[k].Weight, b.Nodes[k].Weight, b.total)
	}
	switch g.task {
	case Enter:
		copy(g.latents.LogLikelihood[b.From:b.To], logLikelihood)
		b.correct(g.latents, corrector)
	case Propose:
		b.pick()
		b.correct(&g.proposed, corrector)
	case refresh:
		b.pick()
		b.correct(&g.proposed, corrector)
		b.acceptOffsets()
	case Explore:
	}
}

func (b *Block) pick() {
	proposed := &b.grid.proposed
	variate.Uniforms(b.RNG, b.uniform)
	for k := range b.Nodes {
		b.Nodes[k].Pick(proposed.LogU[b.From:b.To], proposed.U[b.From:b.To], b.uniform)
	}
}

func (b *Block) acceptOffsets() {
	l, p := b.grid.latents, &b.grid.proposed
	variate.Uniforms(b.RNG, b.uniform)
	vec.Log(b.uniform, b.uniform)
	if l.Correction != nil {
		vec.AddScaled(b.uniform, 1, l.Correction[b.From:])
		vec.AddScaled(b.uniform, -1, p.Correction[b.From:])
	}
	for i, threshold := range b.uniform {
		if unit := b.From + i; threshold < p.LogLikelihood[unit]-l.LogLikelihood[unit] {
			l.Offset[unit], l.LogLikelihood[unit] = p.Offset[unit], p.LogLikelihood[unit]
			l.LogU[unit], l.U[unit] = p.LogU[unit], p.U[unit]
			if l.Correction != nil {
				l.Correction[unit] = p.Correction[unit]
			}
		}
	}
}

// IntegrateNormal does the whole pass for a likelihood that is normal in u.
func (b *Block) IntegrateNormal() {
	b.Centre()
	b.place()
	for k := range b.Nodes {
		if node := &b.Nodes[k]; b.grid.Law.Transform.Kind == transform.Log {
			b.SetDensity(node)
		} else {
			b.setPrior(node)
			b.AddNormalNoise(node)
		}
	}
	b.Weigh()
}

// Moments are expectations over the nodes. By Fisher's identity they give the gradient.
type Moments struct {
	MeanDeviation, MeanResidual []float64
	// Sums over the block of the expected squared deviation, squared residual
	// times precision, and product of the two.
	Deviations, Residuals, Products float64
	// The derivatives of Box-Cox's log truncation constant: by each location, and
	// summed, by ln lambda. They are zero under the other transforms.
	MassSlope  []float64
	MassSpread float64
}

// TakeMoments sets the Moments, after Weigh.
func (b *Block) TakeMoments() {
	clear(b.MeanDeviation)
	clear(b.MeanResidual)
	b.Deviations, b.Residuals, b.Products = 0, 0, 0
	for k := range b.Nodes {
		deviations, residuals, products := b.Nodes[k].AddMoments(b.MeanDeviation, b.MeanResidual, b.Precision)
		b.Deviations += deviations
		b.Residuals += residuals
		b.Products += products
	}
}
