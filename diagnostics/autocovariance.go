package diagnostics

import (
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	// Below directLags, inner products are cheaper than Fourier transforms.
	directLags = 1024
	// cachedDraws is how many draws stay in the fastest cache while a batch of
	// lags passes over them.
	cachedDraws = 1024
	// widestWindow bounds the memory of the transforms.
	widestWindow = 1 << 18
)

// autocovariance gives the mean autocovariance of centred half chains. It
// computes lags only as they are asked for, since most chains need few.
type autocovariance struct {
	series []float64
	length int
	// sums holds the sums of products at the lags from first on.
	sums  []float64
	first int

	block, spectrum []complex128
}

func (a *autocovariance) reset(series []float64, length int) {
	a.series, a.length, a.sums, a.first = series, length, a.sums[:0], 1
}

// at returns the autocovariance at a lag. Lags must be asked for in turn, from 1.
func (a *autocovariance) at(lag int) float64 {
	if lag == a.first+len(a.sums) {
		a.first = lag
		if lag < directLags {
			a.direct(min(max(7, lag/4), a.length-lag))
		} else {
			wanted := min(16*lag, a.length-lag, widestWindow)
			a.transformed(1 << bits.Len(uint(wanted-1)))
		}
	}
	return a.sums[lag-a.first] / float64(len(a.series))
}

// direct computes the next count lags as inner products.
func (a *autocovariance) direct(count int) {
	a.sums = resize(a.sums, count)
	clear(a.sums)
	for rest := a.series; len(rest) > 0; rest = rest[a.length:] {
		for start := 0; start < a.length; start += cachedDraws {
			half := rest[start:a.length]
			for k := range min(count, len(half)-a.first) {
				later := half[a.first+k:]
				n := min(len(later), cachedDraws)
				a.sums[k] += vec.Dot(half[:n], later[:n])
			}
		}
	}
}

// transformed computes the next count lags, a power of two, by correlating each
// block of count draws with the 2*count draws that start first lags later. The
// two share one transform, as its real and imaginary parts.
func (a *autocovariance) transformed(count int) {
	size := 2 * count
	a.block, a.spectrum = resize(a.block, size), resize(a.spectrum, size)
	clear(a.spectrum)
	for rest := a.series; len(rest) > 0; rest = rest[a.length:] {
		for start := 0; start+a.first < a.length; start += count {
			half := rest[start:a.length]
			clear(a.block)
			for i, x := range half[a.first:min(a.first+size, len(half))] {
				a.block[i] = complex(0, x)
			}
			for i, x := range half[:min(count, len(half))] {
				a.block[i] += complex(x, 0)
			}
			fourier.CoefficientsRadix2(a.block)
			for k, z := range a.block {
				mirror := cmplx.Conj(a.block[(size-k)&(size-1)])
				a.spectrum[k] += cmplx.Conj(z+mirror) * (z - mirror)
			}
		}
	}
	// The spectrum is 4i times that of the correlation.
	fourier.SequenceRadix2(a.spectrum)
	a.sums = resize(a.sums, count)
	for k := range a.sums {
		a.sums[k] = imag(a.spectrum[k]) / float64(4*size)
	}
}
