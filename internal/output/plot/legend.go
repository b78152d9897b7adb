package plot

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/bsfa-go/bsfa/internal/output/report"
)

const (
	titleSize    = 11
	labelSize    = 9
	swatchWidth  = 20
	headerLine   = 14
	contentWidth = figureWidth - 2*margin
)

// A Key is one entry of a legend.
type Key struct {
	Label string
	// Swatch is a small svg element that shows the series' mark.
	Swatch []byte
}

// Legend returns a Key for each label, to go with PanelSVGs.
func (f Figure) Legend() []Key {
	var keys []Key
	for _, series := range f.labelled() {
		canvas := newSVG(swatchWidth, 8, "")
		series.swatch(draw.New(canvas), vg.Point{Y: 4})
		keys = append(keys, Key{series.Label, canvas.finish()})
	}
	return keys
}

// labelled returns the first series of each label.
func (f Figure) labelled() []Series {
	var found []Series
	for _, panel := range f.coloured() {
		for _, series := range panel.Series {
			if series.Label != "" && !slices.ContainsFunc(found, func(s Series) bool { return s.Label == series.Label }) {
				found = append(found, series)
			}
		}
	}
	return found
}

func (s Series) swatch(canvas draw.Canvas, left vg.Point) {
	line := s.line()
	line.Width = max(line.Width, 1.4)
	if s.Mark != Points {
		canvas.StrokeLine2(line, left.X, left.Y, left.X+swatchWidth, left.Y)
	}
	if s.Mark == Points || s.Mark == Intervals {
		canvas.SetColor(s.colour(1))
		dot(canvas, left.Add(vg.Point{X: swatchWidth / 2}), 2.2)
	}
}

// A header is a figure's title and legend, broken into lines.
type header struct {
	title  []string
	series []Series
	// places are the keys' left ends, from the header's top left corner.
	places []vg.Point
	height vg.Length
}

func (f Figure) layHeader() header {
	h := header{series: f.labelled()}
	for _, word := range strings.Fields(report.OneLine(f.Title)) {
		if last := len(h.title) - 1; last >= 0 && textStyle(titleSize).Width(h.title[last]+" "+word) <= contentWidth {
			h.title[last] += " " + word
		} else {
			h.title = append(h.title, word)
		}
	}
	h.height = vg.Length(headerLine*len(h.title) + 2)
	left := contentWidth
	for i := range h.series {
		h.series[i].Label = fitted(h.series[i].Label, textStyle(labelSize), contentWidth-swatchWidth-4)
		width := swatchWidth + 4 + textStyle(labelSize).Width(h.series[i].Label)
		if left+width > contentWidth {
			left, h.height = 0, h.height+headerLine
		}
		h.places = append(h.places, vg.Point{X: left, Y: headerLine/2 - h.height})
		left += width + gap
	}
	h.height += 6
	return h
}

func (h header) draw(canvas draw.Canvas) {
	corner := vg.Point{X: canvas.Min.X, Y: canvas.Max.Y}
	for i, line := range h.title {
		canvas.FillText(textStyle(titleSize), corner.Sub(vg.Point{Y: vg.Length(headerLine * (i + 1))}), line)
	}
	for i, series := range h.series {
		place := corner.Add(h.places[i])
		series.swatch(canvas, place)
		canvas.FillText(textStyle(labelSize), place.Add(vg.Point{X: swatchWidth + 4, Y: -5}), series.Label)
	}
}
