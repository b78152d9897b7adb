package posterior

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/models"
)

// panel returns a sample whose firms' rows are interleaved.
func panel(firms, rows int) *models.Sample {
	sample := &models.Sample{Outcome: models.Constant(rows), FirmIDs: make([]string, firms)}
	for row := range rows {
		sample.Firm = append(sample.Firm, firms-1-row%firms)
	}
	return sample
}

// heldLatents serves draws, and notes the largest request.
type heldLatents struct {
	draws   []models.Latent
	largest int
}

func drawLatents(count, firms, rows int, spread float64) *heldLatents {
	rng := rand.New(rand.NewPCG(1, 2))
	part := func(units int) (u []float64) {
		for unit := range units {
			u = append(u, 0.1*float64(1+unit%7)+spread*rng.ExpFloat64())
		}
		return u
	}
	held := new(heldLatents)
	for range count {
		held.draws = append(held.draws, models.Latent{Permanent: part(firms), Transient: part(rows)})
	}
	return held
}

func (h *heldLatents) Count() int { return len(h.draws) }

func (h *heldLatents) Permanent(firms []int) ([][]float64, error) {
	return h.pick(firms, func(l models.Latent, firm int) float64 { return l.Permanent[firm] }), nil
}

func (h *heldLatents) Transient(rows []int) ([][]float64, error) {
	return h.pick(rows, func(l models.Latent, row int) float64 { return l.Transient[row] }), nil
}

func (h *heldLatents) pick(units []int, value func(models.Latent, int) float64) [][]float64 {
	h.largest = max(h.largest, len(units))
	picked := make([][]float64, len(units))
	for k, unit := range units {
		for _, draw := range h.draws {
			picked[k] = append(picked[k], value(draw, unit))
		}
	}
	return picked
}

func sumsOf(sample *models.Sample, draws []models.Latent) *Sums {
	sums := NewSums(sample)
	for _, draw := range draws {
		sums.Add(draw)
	}
	return sums
}

// plainRow works out a row's figures, all but its rank, from every draw.
func plainRow(draws []models.Latent, firm, row int) map[string]float64 {
	var total, both, permanent, transient []float64
	for _, draw := range draws {
		var u, eta float64
		if draw.Permanent != nil {
			u = draw.Permanent[firm]
		}
		if draw.Transient != nil {
			eta = draw.Transient[row]
		}
		total, both = append(total, u+eta), append(both, math.Exp(-u-eta))
		permanent, transient = append(permanent, math.Exp(-u)), append(transient, math.Exp(-eta))
	}
	want := map[string]float64{"inefficiency": stat.Mean(total, nil), "sd": stat.StdDev(both, nil)}
	for name, x := range map[string][]float64{"efficiency": both, "efficiency_permanent": permanent, "efficiency_transient": transient} {
		bounds := diagnostics.Quantiles(x, 0.025, 0.975)
		want[name], want[name+"_lower"], want[name+"_upper"] = stat.Mean(x, nil), bounds[0], bounds[1]
	}
	want["lower"], want["upper"] = want["efficiency_lower"], want["efficiency_upper"]
	return want
}

func TestEfficiencyMatchesEveryDraw(t *testing.T) {
	const plain = "efficiency sd lower upper inefficiency rank"
	sample := panel(5, 13)
	for name, c := range map[string]struct {
		firms, rows int
		spread      float64
		columns     string
	}{
		"permanent":     {5, 0, 0.2, plain},
		"barely moving": {5, 0, 1e-8, plain},
		"transient":     {0, 13, 0.2, plain},
		"both": {5, 13, 0.2, plain + " efficiency_permanent efficiency_permanent_lower efficiency_permanent_upper" +
			" efficiency_transient efficiency_transient_lower efficiency_transient_upper"},
	} {
		t.Run(name, func(t *testing.T) {
			latents, sums := drawLatents(300, c.firms, c.rows, c.spread), NewSums(sample)
			for _, chain := range [][]models.Latent{nil, latents.draws[:1], latents.draws[1:120], latents.draws[120:]} {
				if err := sums.merge(sumsOf(sample, chain)); err != nil {
					t.Fatal(err)
				}
			}
			columns, err := efficiencyColumns(t.Context(), sums, latents, 2*300)
			if err != nil || latents.largest != 2 {
				t.Fatalf("error %v, with %d units read at once", err, latents.largest)
			}
			var names []string
			for _, column := range columns {
				names = append(names, column.Name)
			}
			if got := strings.Join(names, " "); got != c.columns {
				t.Fatalf("columns: %s", got)
			}
			// Rows of one firm tie when efficiency is by firm, and count once.
			distinct := slices.Compact(slices.Sorted(slices.Values(columns[0].Values)))
			for row, firm := range sample.Firm {
				want := plainRow(latents.draws, firm, row)
				want["rank"] = float64(len(distinct) - slices.Index(distinct, columns[0].Values[row]))
				for _, column := range columns {
					if got := column.Values[row]; !(math.Abs(got/want[column.Name]-1) < 1e-7) {
						t.Errorf("row %d: %s = %v, want %v", row, column.Name, got, want[column.Name])
					}
				}
			}
		})
	}
}

func save(t *testing.T, sums *Sums) []byte {
	t.Helper()
	data, err := sums.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRestoredSumsGoOnExactly(t *testing.T) {
	sample := panel(3, 7)
	for _, shape := range [][2]int{{3, 0}, {0, 7}, {3, 7}} {
		draws := drawLatents(20, shape[0], shape[1], 0.2).draws
		for _, stop := range []int{0, 9} {
			restored := NewSums(sample)
			if err := restored.UnmarshalBinary(save(t, sumsOf(sample, draws[:stop]))); err != nil {
				t.Fatal(err)
			}
			for _, draw := range draws[stop:] {
				restored.Add(draw)
			}
			if !bytes.Equal(save(t, restored), save(t, sumsOf(sample, draws))) {
				t.Errorf("parts %v, stopped at %d: the sums differ from unbroken ones", shape, stop)
			}
		}
	}
}

func TestDamagedSumsAreRefused(t *testing.T) {
	data := save(t, sumsOf(panel(3, 7), drawLatents(2, 3, 7, 0.2).draws))
	for length := range data {
		if NewSums(panel(3, 7)).UnmarshalBinary(data[:length]) == nil {
			t.Fatalf("accepted %d of %d bytes", length, len(data))
		}
	}
	if NewSums(panel(4, 7)).UnmarshalBinary(data) == nil {
		t.Error("accepted the sums of another sample")
	}
}

func TestAddAllocatesNothing(t *testing.T) {
	sums, draw := NewSums(panel(3, 7)), drawLatents(1, 3, 7, 0.2).draws[0]
	if allocations := testing.AllocsPerRun(10, func() { sums.Add(draw) }); allocations != 0 {
		t.Errorf("%v allocations a draw", allocations)
	}
}

func TestLatentThinNestsAsARunGrows(t *testing.T) {
	for _, chains := range []int{1, 4, 7} {
		before := 1
		for draws := 1; draws < 1e7; draws += 1 + draws/50 {
			thin := LatentThin(chains, draws, 43)
			kept := chains * (draws / thin)
			if thin%before != 0 || LatentThin(chains+1, draws, 43)%thin != 0 || kept > 2500 || kept < min(1240, chains*draws) {
				t.Fatalf("%d chains of %d: thin %d after %d keeps %d", chains, draws, thin, before, kept)
			}
			before = thin
		}
	}
	if got := LatentThin(4, 5000, 180_000); got != 32 {
		t.Errorf("thin on large data = %d", got)
	}
}

func BenchmarkAdd(b *testing.B) {
	for name, rows := range map[string]int{"permanent": 0, "both": 172} {
		b.Run(name, func(b *testing.B) {
			sums, draw := NewSums(panel(43, 172)), drawLatents(1, 43, rows, 0.2).draws[0]
			for b.Loop() {
				sums.Add(draw)
			}
		})
	}
}
