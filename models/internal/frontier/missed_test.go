//go:build long

package frontier

import (
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A fit that gives no warning should be the highest point that many wild starts can find.
func TestHigherLikelihoodsAreSeldomMissed(t *testing.T) {
	const samples, wildStarts = 40, 30
	truncated := Spec{Distribution: TruncatedNormal}
	missed, missedByStarts, fits := 0, 0, 0
	for _, d := range []design{
		{name: "truncated normal, no inefficiency", spec: truncated, rows: 100},
		{name: "truncated normal", spec: truncated, rows: 100, sigmaU: 2},
		{name: "half-normal", rows: 50, sigmaU: 2},
		{name: "exponential", spec: Spec{Distribution: Exponential}, rows: 50, sigmaU: 2},
		{name: "an idle determinant", rows: 100, sigmaU: 1, hasDeterminant: true},
		{name: "truncated normal panel", spec: Spec{Distribution: TruncatedNormal, Panel: true}, rows: 100, sigmaU: 1},
		{name: "time decay", spec: Spec{Panel: true, TimeDecay: true}, rows: 100, sigmaU: 0.5},
	} {
		silent, byStarts, without := 0, 0, 0
		for seed := range uint64(samples) {
			f := mustFit(t, d.sample(seed), d.spec)
			s, rng := f.objective, rand.New(rand.NewPCG(seed, 8))
			starts := s.starts()
			own := len(starts)
			for range wildStarts {
				start := s.startsAt(guess{1 - 1/(1+1e4*rng.Float64()*rng.ExpFloat64()*float64(rng.IntN(2))+rng.ExpFloat64()), 0})[0]
				for at := s.inefficiency.first; at < s.mean.end(); at++ {
					start[at] += 2 * rng.NormFloat64()
				}
				starts = append(starts, start)
			}
			var ends maximise.Ends
			for _, start := range starts {
				point, err := optimise.Maximise(t.Context(), s, start, optimise.Settings{Count: s.count, AtBoundary: s.atBoundary})
				if err != nil {
					t.Fatal(err)
				}
				ends = append(ends, &maximise.End{Point: point})
			}
			highest, first := ends.Best(), ends[:own].Best()
			if first.Verified() && len(ends[:own].Lower()) == 0 && highest.Value > first.Value+0.01 {
				byStarts++
			}
			if !f.Result.Converged || f.warning("local_maximum") != "" {
				continue
			}
			if without++; highest.Value > f.End.Value+0.01 {
				silent++
				t.Logf("%s, sample %d: higher by %.2f (%s)", d.name, seed, highest.Value-f.End.Value, f.Diagnose(highest).Code)
			}
		}
		t.Logf("%s: %d of %d missed (%d by the first starts alone); %d gave no warning", d.name, silent, samples, byStarts, without)
		missed, missedByStarts, fits = missed+silent, missedByStarts+byStarts, fits+samples
	}
	if missed > fits/50 {
		t.Errorf("%d of %d fits missed a higher likelihood in silence (%d by the first starts alone)", missed, fits, missedByStarts)
	}
}
