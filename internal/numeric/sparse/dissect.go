package sparse

import (
	"math"
	"slices"
)

// leafSize is the size under which splitting a part costs more than it saves.
const leafSize = 24

// A cut is a set of vertices that are eliminated together, after its children,
// between which there is no edge.
type cut struct {
	vertices []int32
	children []int
}

// A dissector orders a graph by nested dissection, with separators taken from
// breadth-first levels (George and Liu 1978). It needs no coordinates.
type dissector struct {
	graph pattern
	// cuts lists every child before its parent.
	cuts  []cut
	taken []bool
	// A vertex's level holds for the search whose number is in seen.
	seen, level []int32
	search      int32
}

func dissect(graph pattern) []cut {
	n := graph.size()
	d := dissector{graph: graph, taken: make([]bool, n), seen: make([]int32, n), level: make([]int32, n)}
	// A few hubs would put every vertex within two levels, so they go last.
	var hubs, others []int32
	hubDegree := max(10*math.Sqrt(float64(n)), 10*float64(len(graph.column))/float64(n))
	for v := range int32(n) {
		if float64(len(graph.row(v))) > hubDegree {
			hubs = append(hubs, v)
		} else {
			others = append(others, v)
		}
	}
	if len(hubs) > 0 {
		d.separate(hubs, others)
	} else {
		d.splitComponents(others)
	}
	return d.cuts
}

// separate records a cut, after those of the vertices that it separates.
func (d *dissector) separate(separator, rest []int32) int {
	for _, v := range separator {
		d.taken[v] = true
	}
	children := d.splitComponents(rest)
	slices.Sort(separator)
	d.cuts = append(d.cuts, cut{separator, children})
	return len(d.cuts) - 1
}

func (d *dissector) splitComponents(vertices []int32) (roots []int) {
	for _, v := range vertices {
		if !d.taken[v] {
			roots = append(roots, d.split(d.levelsFrom(v)))
		}
	}
	return roots
}

// split dissects a connected part, given in the order of a search.
func (d *dissector) split(part []int32) int {
	if len(part) <= leafSize {
		return d.separate(part, nil)
	}
	// Search from both ends of a long path, then from a flank, and keep the best.
	var best []int32
	bestCost := math.Inf(1)
	start := part[len(part)-1]
	for attempt := range 3 {
		part = d.levelsFrom(start)
		separator, cost := d.thinnestLevel(part)
		if cost < bestCost {
			best, bestCost = separator, cost
		}
		if start = part[len(part)-1]; attempt == 1 && separator != nil {
			start = separator[0]
		}
	}
	if best == nil {
		return d.separate(part, nil)
	}
	return d.separate(best, part)
}

// levelsFrom returns the vertices that can be reached from root, level by level.
func (d *dissector) levelsFrom(root int32) []int32 {
	d.search++
	d.seen[root], d.level[root] = d.search, 0
	queue := []int32{root}
	for head := 0; head < len(queue); head++ {
		v := queue[head]
		for _, u := range d.graph.row(v) {
			if d.seen[u] != d.search && !d.taken[u] {
				d.seen[u], d.level[u] = d.search, d.level[v]+1
				queue = append(queue, u)
			}
		}
	}
	return queue
}

// thinnestLevel returns the separator with the least size for the pairs of
// vertices that it parts. Only a vertex that touches the next level is needed in it.
func (d *dissector) thinnestLevel(part []int32) (best []int32, bestCost float64) {
	bestCost = math.Inf(1)
	var separator []int32
	for k, v := range part[:len(part)-1] {
		onward := func(u int32) bool { return d.seen[u] == d.search && d.level[u] > d.level[v] }
		if slices.ContainsFunc(d.graph.row(v), onward) {
			separator = append(separator, v)
		}
		if d.level[part[k+1]] == d.level[v] {
			continue
		}
		before, after := k+1-len(separator), len(part)-k-1
		if cost := float64(len(separator)) / (float64(before) * float64(after)); cost < bestCost {
			best, bestCost = slices.Clone(separator), cost
		}
		separator = separator[:0]
	}
	return best, bestCost
}
