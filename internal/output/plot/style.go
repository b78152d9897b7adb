package plot

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/bsfa-go/bsfa/internal/output/report"
)

var (
	paper     = color.NRGBA{255, 255, 255, 255}
	ink       = color.NRGBA{34, 38, 43, 255}
	grey      = color.NRGBA{125, 130, 137, 255}
	gridColor = color.NRGBA{232, 234, 237, 255}

	// Okabe and Ito's palette, less the yellow that is lost on white.
	palette = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}
	// Dashes tell curves apart in a grey print too.
	dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 1.5, 1.5, 1.5}}
)

// colour returns the series' colour, from clear at 0 to solid at 1.
func (s Series) colour(opacity float64) color.NRGBA {
	colour := grey
	if s.Colour > 0 {
		colour = palette[(s.Colour-1)%len(palette)]
	}
	colour.A = uint8(255 * opacity)
	return colour
}

func (s Series) line() draw.LineStyle {
	switch {
	case s.Mark == Trace:
		return draw.LineStyle{Color: s.colour(0.8), Width: 0.6}
	case s.Colour == Grey:
		return draw.LineStyle{Color: grey, Width: 0.9, Dashes: dashes[1]}
	case s.Mark == Curve && s.Label != "":
		return draw.LineStyle{Color: s.colour(1), Width: 1.4, Dashes: dashes[(s.Colour-1)%len(dashes)]}
	}
	return draw.LineStyle{Color: s.colour(1), Width: 1.3}
}

// coloured returns the panels with every series' Colour settled.
func (f Figure) coloured() []Panel {
	var labels []string
	panels := slices.Clone(f.Panels)
	for i := range panels {
		panels[i].Series = slices.Clone(panels[i].Series)
		for k, series := range panels[i].Series {
			if series.Colour != 0 {
				continue
			}
			if !slices.Contains(labels, series.Label) {
				labels = append(labels, series.Label)
			}
			panels[i].Series[k].Colour = 1 + slices.Index(labels, series.Label)
		}
	}
	return panels
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Handler: plot.DefaultTextHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}}
}

// fitted shortens a label to a width, from the middle, since names tend to
// differ at their ends.
func fitted(label string, style text.Style, width vg.Length) string {
	label = report.OneLine(label)
	letters := []rune(label)
	for keep := min(len(letters)/2, 100); keep > 0 && style.Width(label) > width; keep-- {
		label = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return label
}
