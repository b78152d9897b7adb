package grid

import "math/rand/v2"

// What is here overwrites the offsets, so it is not for the grid of a running chain.

// accurateNodes allows for a tilt, under which the conditional can have two modes far apart.
func (g *Grid) accurateNodes() int {
	if g.Law.Tilt != 0 {
		return 160
	}
	return 48
}

// EachNode visits the values that each unit's u can take, with their probabilities given its data.
func (g *Grid) EachNode(integrate func(*Block), visit func(unit int, u, probability float64)) {
	// A node of less weight adds nothing to a mean, and its u may be infinite.
	const negligible = 1e-18
	g.LogLikelihoods(func(b *Block) {
		integrate(b)
		for _, node := range b.Nodes {
			for i, probability := range node.Weight {
				if !(probability < negligible) {
					visit(b.From+i, node.U[i], probability)
				}
			}
		}
	})
}

// Draw puts in the Latents a draw of each unit's u given its data: a node picked
// by its weight, at a uniform offset. Its error is that of the sum over the nodes.
// Later calls of Each draw from rng too.
func (g *Grid) Draw(rng *rand.Rand, integrate func(*Block)) {
	g.rng = rng
	g.Scatter(g.accurateNodes() / 2)
	g.Pass(Propose, false, integrate)
	g.Accept()
}
