package plot

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// Plot draws the series on a gonum plot.
func (s Series) Plot(canvas draw.Canvas, chart *plot.Plot) {
	toX, toY := chart.Transforms(&canvas)
	place := func(xs, ys []float64) []vg.Point {
		var points []vg.Point
		for i := range min(len(xs), len(ys)) {
			if point := (vg.Point{X: toX(xs[i]), Y: toY(ys[i])}); special.IsFinite(float64(point.X + point.Y)) {
				points = append(points, point)
			}
		}
		return points
	}
	fillBetween := func(lower, upper []float64) {
		top := place(s.X, upper)
		slices.Reverse(top)
		if outline := append(place(s.X, lower), top...); len(outline) > 2 {
			canvas.FillPolygon(s.colour(0.18), canvas.ClipPolygonXY(outline))
		}
	}
	points := place(s.X, s.Y)
	switch s.Mark {
	case Points:
		s.scatter(canvas, points)
	case Intervals:
		for i := range s.Lower {
			bar := place([]float64{s.Lower[i], s.Upper[i]}, []float64{s.Y[i], s.Y[i]})
			canvas.StrokeLines(draw.LineStyle{Color: s.colour(0.6), Width: 1.2}, canvas.ClipLinesXY(bar)...)
		}
		canvas.SetColor(s.colour(1))
		for _, point := range points {
			dot(canvas, point, 2)
		}
	case Area:
		fillBetween(make([]float64, len(s.X)), s.Y)
		canvas.StrokeLines(s.line(), canvas.ClipLinesXY(points)...)
	default:
		fillBetween(s.Lower, s.Upper)
		canvas.StrokeLines(s.line(), canvas.ClipLinesXY(points)...)
	}
}

// scatter draws one dot for each small square that holds any points, darker for
// more. So a file's size is bounded, and no outlier is lost as it is by thinning.
func (s Series) scatter(canvas draw.Canvas, points []vg.Point) {
	const many = 1000
	radius, side, opacity := vg.Length(2), vg.Length(0.01), 0.55
	if len(points) > many {
		radius, side, opacity = 1.7, canvas.Size().X/80, 0.25
	}
	type square struct{ x, y int }
	of := func(p vg.Point) square { return square{int(p.X / side), int(p.Y / side)} }
	counts := make(map[square]int)
	for _, point := range points {
		counts[of(point)]++
	}
	for _, point := range points {
		if count := counts[of(point)]; count > 0 {
			canvas.SetColor(s.colour(min(1, opacity*(1+math.Log(float64(count))/2))))
			dot(canvas, point, radius)
			delete(counts, of(point))
		}
	}
}

// dot fills a circle in the current colour. It is the only arc that the canvases draw.
func dot(canvas draw.Canvas, centre vg.Point, radius vg.Length) {
	if canvas.Contains(centre) {
		var circle vg.Path
		circle.Arc(centre, radius, 0, 2*math.Pi)
		canvas.Fill(circle)
	}
}
