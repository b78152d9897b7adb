package plot

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

func (p Panel) draw(canvas draw.Canvas) {
	size := canvas.Size()
	chart := plot.New()
	chart.BackgroundColor = nil
	chart.Title.Text = fitted(p.Title, textStyle(labelSize+0.5), size.X)
	chart.Title.TextStyle.Font, chart.Title.TextStyle.Color = textStyle(labelSize+0.5).Font, ink
	chart.Title.Padding = 5

	var xs, ys []float64
	for _, series := range p.Series {
		xs, ys = append(xs, series.X...), append(ys, series.Y...)
		switch series.Mark {
		case Intervals:
			xs = slices.Concat(xs, series.Lower, series.Upper)
		case Area:
			ys = append(ys, 0)
		default:
			ys = slices.Concat(ys, series.Lower, series.Upper)
		}
	}
	p.X.apply(&chart.X, xs, size.X-30, 48, 60)
	p.Y.apply(&chart.Y, ys, size.Y-30, 30, size.X*0.4)
	chart.Y.Width, chart.Y.Tick.Length, chart.Y.Padding = 0, 0, 1

	chart.Add(grid{})
	for _, series := range p.Series {
		chart.Add(series)
	}
	chart.Draw(canvas)
}

// apply sets up an axis of that length, with ticks about spacing apart and
// names no wider than nameWidth.
func (a Axis) apply(axis *plot.Axis, data []float64, length, spacing, nameWidth vg.Length) {
	axis.Label.Text, axis.Label.Padding = fitted(a.Label, textStyle(labelSize), length+20), 3
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = textStyle(labelSize).Font, ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = textStyle(labelSize-1).Font, ink
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = grey, grey, 3, 0

	var marks plot.ConstantTicks
	if len(a.Names) > 0 {
		axis.Min, axis.Max = -0.6, float64(len(a.Names))-0.4
		for i, name := range a.Names {
			marks = append(marks, plot.Tick{Value: float64(i), Label: fitted(name, axis.Tick.Label, nameWidth)})
		}
	} else {
		axis.Min, axis.Max = a.span(data)
		if !a.Bare {
			marks = ticks(axis.Min, axis.Max, float64(length/spacing))
		}
	}
	axis.Tick.Marker = marks
}

func (a Axis) span(data []float64) (low, high float64) {
	if a.Min < a.Max && special.IsFinite(a.Max-a.Min) {
		return a.Min, a.Max
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range data {
		if special.IsFinite(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	room := 0.04 * (high - low)
	switch size := max(-low, high); {
	case !special.IsFinite(room) || size == 0:
		return 0, 1
	case room <= 1e-12*size:
		room = 0.05 * size
	case low == 0:
		return 0, high + room
	}
	return low - room, high + room
}

// ticks returns about so many round numbers, with as many digits as their step needs.
func ticks(low, high, about float64) []plot.Tick {
	rough := (high - low) / max(about, 3)
	power := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(power)
	switch ratio := rough / step; {
	case ratio > 7:
		step, power = 10*step, power+1
	case ratio > 3.2:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	size := max(-low, high)
	var marks []plot.Tick
	for k := math.Ceil(low/step - 1e-9); k*step <= high+1e-9*step && len(marks) < 20; k++ {
		value := k * step
		label := strconv.FormatFloat(value, 'f', max(0, -power), 64)
		if size >= 1e6 || size < 1e-3 {
			label = strconv.FormatFloat(value, 'e', max(0, int(math.Floor(math.Log10(size)))-power), 64)
		}
		if k == 0 {
			label = "0"
		}
		marks = append(marks, plot.Tick{Value: min(max(value, low), high), Label: label})
	}
	return marks
}

// grid rules faint lines at the ticks.
type grid struct{}

func (grid) Plot(canvas draw.Canvas, chart *plot.Plot) {
	x, y := chart.Transforms(&canvas)
	style := draw.LineStyle{Color: gridColor, Width: 0.5}
	for _, tick := range chart.X.Tick.Marker.Ticks(chart.X.Min, chart.X.Max) {
		canvas.StrokeLine2(style, x(tick.Value), canvas.Min.Y, x(tick.Value), canvas.Max.Y)
	}
	for _, tick := range chart.Y.Tick.Marker.Ticks(chart.Y.Min, chart.Y.Max) {
		if tick.Value > chart.Y.Min {
			canvas.StrokeLine2(style, canvas.Min.X, y(tick.Value), canvas.Max.X, y(tick.Value))
		}
	}
}
