package grid

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
)

func TestTabulatedScoresAreRightToRounding(t *testing.T) {
	for _, kind := range []transform.Kind{transform.Exponential, transform.HalfNormal} {
		exact := transform.Transform{Kind: kind}
		for x := scoreFrom - 1.0; x < scoreTo+1; x += 0.0137 {
			if got, want := Score(exact, x), exact.Score(math.Exp(x), 0, 1); !(math.Abs(got-want) < 1e-13*(1+math.Abs(want))) {
				t.Fatalf("%v: the score at %v is %v, want %v", kind, x, got, want)
			}
		}
	}
}
