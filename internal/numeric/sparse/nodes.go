package sparse

import "math"

// Functions of rho are interpolated on stretches of the Curve's t. A real eigenvalue's
// singularity is pi away, so on a stretch of width h each node cuts the error by h/(4 pi).
const widestStretch, nodeTolerance = 0.5, 1e-6

// A Node is a value of rho at which a function is worked out exactly. Its Weights say
// how much of that goes to each of the points from First on.
type Node struct {
	Rho     float64
	First   int
	Weights []float64
}

// Nodes returns those that interpolate anything made of (I - rho W)^-1, at many
// points. These must be in order, and inside the range of rho.
func (w *Weights) Nodes(points []float64) (nodes []Node) {
	along := make([]float64, len(points))
	for i, rho := range points {
		along[i] = toAlong(rho, w.Lower, w.Upper)
	}
	for first, end := 0, 0; first < len(points); first = end {
		for end++; end < len(points) && along[end] <= along[first]+widestStretch; {
			end++
		}
		middle, half := (along[first]+along[end-1])/2, (along[end-1]-along[first])/2
		places := make([]float64, max(1, int(math.Ceil(math.Log(nodeTolerance)/math.Log(half/(2*math.Pi))))))
		for k := range places {
			places[k] = middle + half*chebyshevPoint(2*k+1, 2*len(places))
		}
		for k, place := range places {
			node := Node{Rho: fromAlong(place, w.Lower, w.Upper), First: first}
			for _, t := range along[first:end] {
				weight := 1.0
				for j, other := range places {
					if j != k {
						weight *= (t - other) / (place - other)
					}
				}
				node.Weights = append(node.Weights, weight)
			}
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// toAlong gives t = ln((1 - rho/lower)/(1 - rho/upper)), and fromAlong undoes it.
func toAlong(rho, lower, upper float64) float64 { return math.Log((1 - rho/lower) / (1 - rho/upper)) }

func fromAlong(t, lower, upper float64) float64 {
	ratio := math.Exp(t)
	return (ratio - 1) / (ratio/upper - 1/lower)
}
