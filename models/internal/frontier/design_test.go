package frontier

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

// A design makes small samples of y = x + v - u, with sd(v) = 1 and a half-normal u.
type design struct {
	name           string
	spec           Spec
	rows           int
	sigmaU         float64
	hasDeterminant bool
}

func (d design) sample(seed uint64) *models.Sample {
	const periods = 4
	rng := rand.New(rand.NewPCG(seed, 7))
	x, z := models.Term{Name: "x"}, models.Term{Name: "z"}
	s, u := &models.Sample{Outcome: models.Term{Name: "y"}}, 0.0
	for row := range d.rows {
		if !d.spec.Panel || row%periods == 0 {
			u, s.FirmIDs = d.sigmaU*math.Abs(rng.NormFloat64()), append(s.FirmIDs, fmt.Sprint(row))
		}
		x.Values, z.Values = append(x.Values, rng.NormFloat64()), append(z.Values, rng.NormFloat64())
		s.Outcome.Values = append(s.Outcome.Values, x.Values[row]+rng.NormFloat64()-u)
		s.Firm, s.Period = append(s.Firm, len(s.FirmIDs)-1), append(s.Period, row%periods)
	}
	for period := range periods {
		s.Periods = append(s.Periods, models.Period{Time: float64(period)})
	}
	s.Frontier = models.Design{models.Constant(d.rows), x}
	if d.hasDeterminant {
		s.Inefficiency = models.Design{models.Constant(d.rows), z}
	}
	return s
}

func mustFit(t *testing.T, sample *models.Sample, spec Spec) *Fit {
	t.Helper()
	m, err := New(sample, spec)
	if err != nil {
		t.Fatal(err)
	}
	f, err := m.Maximise(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// warning returns the message with that code, or "".
func (f *Fit) warning(code string) string {
	if at := slices.IndexFunc(f.Result.Warnings, func(w models.Warning) bool { return w.Code == code }); at >= 0 {
		return f.Result.Warnings[at].Message
	}
	return ""
}
