package plot

import (
	"bytes"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate"
)

func draws(n int, from func(*rand.Rand) float64) []float64 {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	values := make([]float64, n)
	for i := range values {
		values[i] = from(rng)
	}
	return values
}

func texts(t *testing.T, svg []byte) []string {
	t.Helper()
	var parsed struct {
		Text []string `xml:"text"`
	}
	if err := xml.Unmarshal(svg, &parsed); err != nil {
		t.Fatalf("%v in\n%s", err, svg)
	}
	return parsed.Text
}

func TestDensityKeepsItsHeightAtABound(t *testing.T) {
	density := Density("", draws(20000, (*rand.Rand).Float64), 0, 1)
	for i, height := range density.Y {
		if math.Abs(height-1) > 0.1 {
			t.Fatalf("a uniform density is %g at %g", height, density.X[i])
		}
	}
}

func TestDensityIntegratesToOneAtAnyScale(t *testing.T) {
	for _, scale := range []float64{0, 1e-12, 1, 1e9} {
		values := draws(2000, func(rng *rand.Rand) float64 { return scale * rng.NormFloat64() })
		density := Density("", append(values, math.NaN()), math.Inf(-1), math.Inf(1))
		if area := integrate.Trapezoidal(density.X, density.Y); math.Abs(area-1) > 0.01 {
			t.Errorf("area %g at scale %g", area, scale)
		}
	}
}

func TestOddNamesStayText(t *testing.T) {
	const odd = `<b>R&D "50%" Müller`
	figure := Figure{Title: odd, Panels: []Panel{{Y: Axis{Label: "工厂 😀", Names: []string{odd}},
		Series: []Series{{Label: odd, Mark: Intervals, X: []float64{1}, Y: []float64{0}, Lower: []float64{0}, Upper: []float64{2}}}}}}
	found := slices.DeleteFunc(texts(t, figure.SVG()), func(text string) bool { return text != odd })
	if len(found) != 3 {
		t.Errorf("the name is there %d times, not in the title, the legend and the axis", len(found))
	}
	first, err := figure.PDF()
	second, _ := figure.PDF()
	if err != nil || !bytes.HasPrefix(first, []byte("%PDF")) || !bytes.Equal(first, second) {
		t.Errorf("no repeatable PDF: %v", err)
	}
}

func TestDegenerateSeriesGiveFiniteCoordinates(t *testing.T) {
	for _, values := range [][]float64{nil, {0}, {3, 3}, {math.NaN(), math.Inf(1)}, {1, 1 + 1e-15}, {-1e300, 1e300}, {1e-300, 2e-300}} {
		for mark := Curve; mark <= Intervals; mark++ {
			series := Series{Mark: mark, X: values, Y: values, Lower: values, Upper: values}
			svg := Figure{Panels: []Panel{{Series: []Series{series}}}}.SVG()
			if len(texts(t, svg)) == 0 || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") {
				t.Errorf("mark %d of %v gives\n%s", mark, values, svg)
			}
		}
	}
}

func TestALargeScatterStaysSmall(t *testing.T) {
	scatter := Series{Mark: Points, X: draws(200000, (*rand.Rand).Float64), Y: draws(200001, (*rand.Rand).Float64)}
	if size := len(Figure{Columns: 2, Panels: []Panel{{Series: []Series{scatter}}}}.SVG()); size > 300_000 {
		t.Errorf("%d bytes", size)
	}
}
