package transform

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

func eachCase(check func(tr Transform, m, lambda float64)) {
	for _, tr := range []Transform{{}, {BoxCox, 0.5}, {BoxCox, 1}, {BoxCox, 2}, {BoxCox, -0.5}, {BoxCox, 1e-9}, {Kind: Exponential}, {Kind: HalfNormal}} {
		for _, m := range []float64{-6, -2, -0.9, 0.5, 4} {
			for _, lambda := range []float64{0.1, 0.6, 2} {
				check(tr, m, lambda)
			}
		}
	}
}

func TestDensityIntegratesToTheQuantiles(t *testing.T) {
	eachCase(func(tr Transform, m, lambda float64) {
		for _, scores := range [][2]float64{{-7, -5}, {-2, 0}, {0, 1}, {5, 7}} {
			from, to := math.Log(tr.Quantile(scores[0], m, lambda)), math.Log(tr.Quantile(scores[1], m, lambda))
			mass := quad.Fixed(func(s float64) float64 { return math.Exp(s + tr.LogDensity(math.Exp(s), m, lambda)) }, from, to, 80, nil, 0)
			if want := math.Exp(special.LogNormalMass(scores[0], scores[1])); !(math.Abs(mass/want-1) < 1e-8) {
				t.Errorf("%v, m %v, lambda %v: mass %v between scores %v, want %v", tr, m, lambda, mass, scores, want)
			}
		}
	})
}

func TestInverses(t *testing.T) {
	eachCase(func(tr Transform, m, lambda float64) {
		for e := -20.0; e <= 20; e += 0.25 {
			if got := tr.Score(tr.Quantile(e, m, lambda), m, lambda); !(math.Abs(got-e) < 1e-9) {
				t.Fatalf("%v, m %v, lambda %v: score %v came back as %v", tr, m, lambda, e, got)
			}
		}
		median := math.Exp(m)
		if got := tr.Quantile(0, tr.Location(median, lambda), lambda); !(math.Abs(got/median-1) < 1e-9) {
			t.Errorf("%v, lambda %v: median %v, want %v", tr, lambda, got, median)
		}
		if got := tr.Inverse(tr.H(median)); !(math.Abs(got/median-1) < 1e-9) {
			t.Errorf("%v: H and Inverse turn %v into %v", tr, median, got)
		}
		for _, e := range []float64{-1e4, -50, 50, 1e4} {
			if u := tr.Quantile(e, m, lambda); !(u >= 0) {
				t.Errorf("%v, m %v, lambda %v: u is %v at score %v", tr, m, lambda, u, e)
			}
		}
	})
}

func TestKnownCases(t *testing.T) {
	half, box := Transform{Kind: HalfNormal}, Transform{BoxCox, 1}
	for name, pair := range map[string][2]float64{
		"the exponential's median":            {Transform{Kind: Exponential}.Quantile(0, math.Log(0.2), 7), 0.2 * math.Ln2},
		"the half-normal's median":            {half.Quantile(0, math.Log(0.2), 7), 0.2 * 0.6744897501960817},
		"power 1 at its bound is half-normal": {box.Quantile(1.3, -1, 0.2), half.Quantile(1.3, math.Log(0.2), 1)},
		"and keeps half of the mass":          {box.LogMass(-1, 0.2), -math.Ln2},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-14) {
			t.Errorf("%s: %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct {
		name  string
		power float64
		want  Transform
		fault string
	}{
		{name: ""}, {name: "box-cox"}, {name: "box-cox", power: -1, want: Transform{BoxCox, -1}},
		{name: "half-normal", want: Transform{Kind: HalfNormal}}, {name: "boxcox", fault: "transform: "},
		{name: "log", power: 1, fault: "power: "}, {name: "box-cox", power: math.NaN(), fault: "power: "},
	} {
		got, err := Parse(c.name, c.power)
		if got != c.want || problem.IsInput(err) != (c.fault != "") || (err != nil && !strings.HasPrefix(err.Error(), c.fault)) {
			t.Errorf("Parse(%q, %v) = %v, %v", c.name, c.power, got, err)
		}
	}
}
