package blocks

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
)

// The paper goes from sigma_v and r to eta = sigma_v Omega^(-1/2) r and sigma_w^2 = sigma_v^2 (1 - r'r).
func TestTotalNoiseUndoesThePapersMap(t *testing.T) {
	sample := &models.Sample{Noise: models.Design{models.Constant(1)}, Endogenous: models.Design{{Name: "a"}, {Name: "b"}}}
	noise := LogNoiseVariance(sample)
	total, exists := NewTotalNoise(Layout(noise, Eta(sample), Covariance([]string{"a", "b"})))
	// Omega is the square of [2 1; 1 3], whose inverse is [3 -1; -1 2]/5.
	const sd, r1, r2 = 0.5, 0.6, -0.3
	got := total.At([]float64{math.Log(sd * sd * (1 - r1*r1 - r2*r2)), sd * (3*r1 - r2) / 5, sd * (2*r2 - r1) / 5, 5, 5, 10})
	want := []float64{sd * sd, sd, (2*r1 + r2) / math.Sqrt(5), (r1 + 3*r2) / math.Sqrt(10), r1, r2}
	if !exists || !floats.EqualApprox(got, want, 1e-12) || total.Names[3] != "cor[noise:b]" {
		t.Errorf("%v are %v, want %v", total.Names, got, want)
	}
	if _, exists := NewTotalNoise(Layout(noise, NoiseDF(&noise), Eta(sample), Covariance([]string{"a", "b"}))); exists {
		t.Error("Student's squared scale was taken for a variance")
	}
}
