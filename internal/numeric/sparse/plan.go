package sparse

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Plan is the order in which I - rho W is eliminated, for any rho, by the
// multifrontal method (Duff and Reid 1983).
type Plan struct {
	w *Matrix
	// twin is nil unless W is similar to a symmetric matrix.
	twin *Matrix
	// order lists W's rows as they are eliminated, and position is its inverse.
	order, position []int32
	// fronts lists every child before its parent.
	fronts []front
	// These count float64s: in one front, in the updates that wait for their
	// parents, and in the fronts from a root down to a leaf.
	largestFront, deepestStack, heaviestPath int
}

// A front is the dense matrix in which some rows are eliminated.
type front struct {
	// members are positions, rising. The first few are the pivots.
	members  []int32
	pivots   int
	children []int
	// inParent gives the place in the parent's members of each member that is no pivot.
	inParent []int32
}

// rest is the order of the update that the front hands to its parent.
func (f *front) rest() int { return len(f.members) - f.pivots }

// Analyse plans the elimination. It allocates nothing of the size of a factor,
// so that Cost can be asked first.
func Analyse(w *Matrix) *Plan {
	graph := w.pattern().undirected()
	p := &Plan{w: w, twin: symmetricTwin(w), position: make([]int32, w.Size())}
	cuts := dissect(graph)
	for _, c := range cuts {
		for _, v := range c.vertices {
			p.position[v] = int32(len(p.order))
			p.order = append(p.order, v)
		}
	}
	p.fronts = make([]front, len(cuts))
	place := make([]int32, w.Size())
	listedIn := make([]int, w.Size())
	stack, path := 0, make([]int, len(cuts))
	for k, c := range cuts {
		f := &p.fronts[k]
		*f = front{members: p.membersOf(c, graph, listedIn, k+1), pivots: len(c.vertices), children: c.children}
		f.locate(place)
		for _, child := range c.children {
			below := &p.fronts[child]
			below.inParent = make([]int32, below.rest())
			for i, member := range below.members[below.pivots:] {
				below.inParent[i] = place[member]
			}
			stack -= below.rest() * below.rest()
			path[k] = max(path[k], path[child])
		}
		stack += f.rest() * f.rest()
		path[k] += len(f.members) * len(f.members)
		p.deepestStack, p.heaviestPath = max(p.deepestStack, stack), max(p.heaviestPath, path[k])
		p.largestFront = max(p.largestFront, len(f.members)*len(f.members))
	}
	return p
}

// Scale multiplies W by a factor in place, which leaves the order as it is.
func (p *Plan) Scale(factor float64) {
	floats.Scale(factor, p.w.Value)
	if p.twin != nil {
		floats.Scale(factor, p.twin.Value)
	}
}

// membersOf returns a cut's vertices, then the later ones that they or its
// children touch. It marks each in listedIn with the stamp.
func (p *Plan) membersOf(c cut, graph pattern, listedIn []int, stamp int) []int32 {
	first := p.position[c.vertices[0]]
	var members []int32
	list := func(position int32) {
		if position >= first && listedIn[position] != stamp {
			listedIn[position] = stamp
			members = append(members, position)
		}
	}
	for _, v := range c.vertices {
		list(p.position[v])
		for _, u := range graph.row(v) {
			list(p.position[u])
		}
	}
	for _, child := range c.children {
		for _, member := range p.fronts[child].members {
			list(member)
		}
	}
	slices.Sort(members)
	return members
}

// locate sets place[position] for each member.
func (f *front) locate(place []int32) {
	for i, member := range f.members {
		place[member] = int32(i)
	}
}

// Cost is what a Plan will take.
type Cost struct {
	// WorkBytes serve one elimination. FactorBytes serve a Factor and its InverseDiagonal.
	WorkBytes, FactorBytes float64
	// Operations counts the arithmetic of one log determinant.
	Operations float64
}

// Cost returns the memory and arithmetic that the plan needs.
func (p *Plan) Cost() Cost {
	var kept, operations float64
	for _, f := range p.fronts {
		size, rest := float64(len(f.members)), float64(f.rest())
		kept += size*size - rest*rest
		operations += 2 * (size*size*size - rest*rest*rest) / 3
	}
	if p.twin != nil {
		operations /= 2
	}
	work := 8 * float64(p.largestFront+p.deepestStack)
	return Cost{WorkBytes: work, FactorBytes: 8*(kept+float64(p.heaviestPath)) + work, Operations: operations}
}
