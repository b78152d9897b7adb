package store

import (
	"io"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

// BenchmarkTwoMillionRows encodes the sample and the results of a large cross-section.
func BenchmarkTwoMillionRows(b *testing.B) {
	const rows = 2_000_000
	rng := rand.New(rand.NewPCG(1, 2))
	column := func() []float64 {
		values := make([]float64, rows)
		for i := range values {
			values[i] = rng.Float64()
		}
		return values
	}
	sample := &models.Sample{Outcome: models.Term{Values: column()}, Noise: models.Design{models.Constant(rows)}}
	var result models.Result
	for range 6 {
		sample.Frontier = append(sample.Frontier, models.Term{Values: column()})
		result.Efficiency = append(result.Efficiency, models.Column{Values: column()})
	}
	for i := range rows {
		sample.Firm, sample.Row = append(sample.Firm, i), append(sample.Row, i+1)
		sample.FirmIDs = append(sample.FirmIDs, strconv.Itoa(i+1))
	}
	b.Run("sample", func(b *testing.B) {
		for b.Loop() {
			if _, err := EncodeSample(sample); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("efficiency", func(b *testing.B) {
		for b.Loop() {
			if err := sheetsOf(&result, sample, false)[1].write(io.Discard, true); err != nil {
				b.Fatal(err)
			}
		}
	})
}
