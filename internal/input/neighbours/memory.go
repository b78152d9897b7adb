package neighbours

import (
	"github.com/bsfa-go/bsfa/internal/base/memory"
	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// bytesPerLink covers the matrix, its symmetric twin, and the copies made to
// order it and find its eigenvalues.
const bytesPerLink = 48

const fewerLinks = "Keep fewer links: from coordinates with neighbours.nearest = 10 or a shorter neighbours.cutoff, and in a file by setting small weights to 0"

// leastFactorBytes bounds a matrix's sparse.Cost from below, before it is made.
// The factors keep every link, and the largest front is held twice. Some firm is
// eliminated with half the mean number of neighbours left, or all if all are linked.
func leastFactorBytes(firms, links float64) float64 {
	front := links / (2 * firms)
	if links == firms*(firms-1) {
		front = firms
	}
	return 8 * (links + 2*front*front)
}

func checkMemory(bytes float64, task, remedy string) error {
	if limit := memory.Limit(); bytes > limit {
		return problem.InKey("neighbours", "%s needs about %.3g GB of memory, and this process may use %.3g GB. %s", task, bytes/1e9, limit/1e9, remedy)
	}
	return nil
}

func (b *builder) linksSoFar() (links float64) {
	for _, layer := range b.layers {
		links += float64(len(layer.Matrix.Value))
	}
	return links
}
