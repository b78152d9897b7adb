package sampler

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A use is a place of a term's coefficient among the weights. The derivative of He(n) is n He(n-1), so a term's
// derivative by one of its coordinates is that one's power, times the feature that has one power less.
type use struct {
	term, coordinate, feature int
	power                     float64
}

// uses returns them all, and each term's mean squared gradient under a standard normal.
func (p *polynomial) uses() (uses []use, sizes []float64) {
	d := len(p.weights)
	// A term is known by its coordinates in order, and d fills the rest.
	terms := map[[4]int]int{}
	for feature := range p.features {
		// The mean square of He(n) is n!.
		factors, square := make([]int, 0, 3), 1.0
		for f := feature; f > 0; f = p.features[f].parent {
			factors, square = append(factors, p.features[f].last), square*(p.features[f].n+1)
		}
		end := d
		if len(factors) == 3 {
			end = min(d, quarticAxes)
		}
		for coordinate := range end {
			key, power := [4]int{coordinate, d, d, d}, 1.0
			for k, factor := range factors {
				key[k+1] = factor
				if factor == coordinate {
					power++
				}
			}
			slices.Sort(key[:])
			term, isKnown := terms[key]
			if !isKnown {
				term = len(sizes)
				terms[key], sizes = term, append(sizes, 0)
			}
			uses = append(uses, use{term, coordinate, feature, power})
			sizes[term] += power * power * square
		}
	}
	return uses, sizes
}

// fitPolynomial returns the one whose gradient is nearest the given one, by weighted least squares. zs and gradients
// have a column for each coordinate. The features are nearly uncorrelated, so a few conjugate gradient steps will do.
func fitPolynomial(zs, gradients [][]float64, weights []float64) *polynomial {
	// The fit is shrunk as if by priorDraws more, at which the gradient was zero.
	const priorDraws, steps = 5, 12
	p := newPolynomial(len(zs))
	uses, sizes := p.uses()
	multiplier := new(dense.Multiplier)
	products, images := p.crossProducts(multiplier, zs, gradients, weights)
	// This and images are the weights' shape, transposed.
	spread := dense.New(images.Rows, images.Cols)
	gather := func(dst []float64) {
		for _, u := range uses {
			dst[u.term] += u.power * images.Row(u.feature)[u.coordinate]
		}
	}
	right := make([]float64, len(sizes))
	gather(right)
	coefficients := solveConjugate(right, sizes, steps, func(dst, coefficients []float64) {
		for _, u := range uses {
			spread.Row(u.feature)[u.coordinate] = u.power * coefficients[u.term]
		}
		clear(images.Data)
		multiplier.AddProduct(images, 1, products, spread)
		vec.Mul(dst, sizes, coefficients)
		vec.Affine(dst, priorDraws, dst, 0)
		gather(dst)
	})
	for _, u := range uses {
		p.weights[u.coordinate][u.feature] = u.power * coefficients[u.term]
	}
	return p
}

// crossProducts returns the weighted ones of the features with one another, and with each gradient.
func (p *polynomial) crossProducts(m *dense.Multiplier, zs, gradients [][]float64, weights []float64) (products, withGradients dense.Block) {
	const drawsAtOnce = 64
	size, z := len(p.features), make([]float64, len(zs))
	products, withGradients = dense.New(size, size), dense.New(size, len(z))
	byDraw, byFeature, slopes := dense.New(drawsAtOnce, size), dense.New(size, drawsAtOnce), dense.New(drawsAtOnce, len(z))
	for first := 0; first < len(weights); first += drawsAtOnce {
		count := min(drawsAtOnce, len(weights)-first)
		for i := range count {
			root := math.Sqrt(weights[first+i])
			for j := range z {
				z[j], slopes.Row(i)[j] = zs[j][first+i], root*gradients[j][first+i]
			}
			copy(byDraw.Row(i), p.expand(z, root))
		}
		left, right := byFeature.View(0, 0, size, count), byDraw.View(0, 0, count, size)
		left.TransposeFrom(right)
		m.AddLowerProduct(products, 1, left, right)
		m.AddProduct(withGradients, 1, left, slopes.View(0, 0, count, len(z)))
	}
	products.MirrorLower()
	return products, withGradients
}

// solveConjugate takes so many conjugate gradient steps towards the x with A x = right, for a positive
// definite A whose diagonal is about proportional to the given one. It spoils right.
func solveConjugate(right, diagonal []float64, steps int, times func(dst, x []float64)) []float64 {
	work := lists.Zeros(4, len(right))
	x, scaled, direction, image, last := work[0], work[1], work[2], work[3], math.Inf(1)
	for range steps {
		for i, value := range right {
			scaled[i] = value / diagonal[i]
		}
		size := vec.Dot(scaled, right)
		if !(size > 0) {
			break
		}
		vec.Blend(direction, 1, scaled, size/last, direction)
		times(image, direction)
		length := size / vec.Dot(direction, image)
		vec.AddScaled(x, length, direction)
		vec.AddScaled(right, -length, image)
		last = size
	}
	return x
}
