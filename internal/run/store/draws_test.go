package store

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/bsfa-go/bsfa/models"
)

// value tells where a number belongs: the first two units are the parameters,
// the next two the firms, and the rest the rows.
func value(chain, iteration, unit int) float64 { return float64(1e6*chain+10*iteration+unit) + 0.5 }

func latentAt(chain, iteration int) models.Latent {
	at := func(unit int) float64 { return value(chain, iteration, unit) }
	return models.Latent{Permanent: []float64{at(2), at(3)}, Transient: []float64{at(4), at(5), at(6)}}
}

func writeChain(t *testing.T, claim *Claim, setup ChainSetup) *ChainWriter {
	t.Helper()
	setup.Latent = latentAt(0, 0)
	w, err := claim.OpenChain(setup)
	check(t, err)
	for i := w.Checkpoint.Sweeps + 1; i <= setup.Draws; i++ {
		check(t, w.Append([]float64{value(setup.Chain, i, 0), value(setup.Chain, i, 1)}, latentAt(setup.Chain, i)))
	}
	check(t, w.Save(Checkpoint{Sweeps: setup.Draws}))
	return w
}

func readAll[Row any](t *testing.T, dir string) (rows []Row) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	for _, entry := range entries {
		more, err := parquet.ReadFile[Row](filepath.Join(dir, entry.Name()))
		check(t, err)
		rows = append(rows, more...)
	}
	return rows
}

func TestAnotherReaderFindsEveryValueInItsPlace(t *testing.T) {
	type draw struct {
		Chain     int32   `parquet:".chain"`
		Iteration int32   `parquet:".iteration"`
		Z         float64 `parquet:"beta[z]"`
		A         float64 `parquet:"beta[a]"`
	}
	type latent struct {
		Chain        int32   `parquet:".chain"`
		Iteration    int32   `parquet:".iteration"`
		Component    string  `parquet:"component"`
		ID           string  `parquet:"id"`
		Row          int32   `parquet:"row"`
		Inefficiency float64 `parquet:"inefficiency"`
	}
	sample := testSample()
	_, claim := newClaim(t, sample, &Chains{Count: 2, Draws: 1000, Thin: 1})
	var draws []draw
	var latents []latent
	for chain := 1; chain <= 2; chain++ {
		// The parts of chain 1 hold 300 latent draws, whose index needs two bytes.
		writeChain(t, claim, ChainSetup{Chain: chain, Draws: 1000, LatentThin: 3, PartNumbers: 1500 / chain})
		for i := 1; i <= 1000; i++ {
			draws = append(draws, draw{int32(chain), int32(i), value(chain, i, 0), value(chain, i, 1)})
			for unit := 0; unit < 5 && i%3 == 0; unit++ {
				row := latent{int32(chain), int32(i), "permanent", "", 0, value(chain, i, 2+unit)}
				if unit < 2 {
					row.ID = sample.FirmIDs[unit]
				} else {
					row.Component, row.ID, row.Row = "transient", sample.FirmIDs[sample.Firm[unit-2]], int32(sample.Row[unit-2])
				}
				latents = append(latents, row)
			}
		}
	}
	expect(t, "draws", readAll[draw](t, claim.Path(drawsDir)), draws)
	expect(t, "latents", readAll[latent](t, claim.Path(latentDir)), latents)
}

func TestUnequalChainsAreCutAndThinnedAlike(t *testing.T) {
	dir, claim := newClaim(t, testSample(), &Chains{Count: 3, Draws: 100, Thin: 1})
	writeChain(t, claim, ChainSetup{Chain: 1, Draws: 57, LatentThin: 2, PartNumbers: 16})
	writeChain(t, claim, ChainSetup{Chain: 3, Draws: 42, LatentThin: 8, PartNumbers: 16})
	d, err := reopen(t, dir).Draws()
	check(t, err)
	// The snapshot must hold while its last parts grow.
	writeChain(t, claim, ChainSetup{Chain: 3, Draws: 100, LatentThin: 8, PartNumbers: 16})
	expect(t, "the shape", []int{d.Chains, d.PerChain, d.LatentThin, d.LatentDraws()}, []int{2, 42, 8, 10})

	series := func(unit, step int) (values []float64) {
		for _, chain := range []int{1, 3} {
			for i := step; i <= 42; i += step {
				values = append(values, value(chain, i, unit))
			}
		}
		return values
	}
	column, err := d.Column(1)
	check(t, err)
	expect(t, "a column", column, series(1, 1))

	spaced, err := d.Spaced(7)
	check(t, err)
	var want [][]float64
	for _, first := range series(0, 14) {
		want = append(want, []float64{first, first + 1})
	}
	expect(t, "spaced draws", spaced, want)

	firms, err := d.Permanent([]int{1})
	check(t, err)
	rows, err := d.Transient([]int{0, 2})
	check(t, err)
	expect(t, "units", append(firms, rows...), [][]float64{series(3, 8), series(4, 8), series(6, 8)})

	var visited []float64
	check(t, d.EachLatent(func(draw int, latent models.Latent) error {
		visited = append(visited, column[draw])
		expect(t, "a latent draw", latent, latentAt(1+2*(draw/42), 1+draw%42))
		return nil
	}))
	expect(t, "the draws visited", visited, series(1, 8))
}

func TestEachPartRecordsItsKernels(t *testing.T) {
	_, claim := newClaim(t, testSample(), &Chains{Count: 1, Draws: 30, Thin: 1})
	writeChain(t, claim, ChainSetup{Chain: 1, Draws: 15, LatentThin: 1, PartNumbers: 20, Kernels: "avx2"})
	w := writeChain(t, claim, ChainSetup{Chain: 1, Draws: 30, LatentThin: 1, PartNumbers: 20, Kernels: "go"})
	expect(t, "the earlier kernels", w.OtherKernels, []string{"avx2"})
	record, err := claim.readCheckpoint(1)
	check(t, err)
	var kernels [][]string
	for _, part := range record.DrawParts {
		kernels = append(kernels, part.Kernels)
	}
	expect(t, "the parts' kernels", kernels, [][]string{{"avx2"}, {"avx2", "go"}, {"go"}})
}
