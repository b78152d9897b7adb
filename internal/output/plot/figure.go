// Package plot draws figures as SVG and PDF, in colours that readers with any
// common colour blindness can tell apart.
package plot

import (
	"bytes"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Figure is panels in a grid, under one title and one legend.
type Figure struct {
	Title  string
	Panels []Panel
	// Columns is how many panels stand side by side; 0 stands for 1.
	Columns int
}

// A Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// An Axis spans Min to Max, or the data when those are equal.
type Axis struct {
	Label    string
	Min, Max float64
	// Names, if given, label the positions 0, 1, 2 and so on, in place of numbers.
	Names []string
	// Bare leaves out the numbers, where only the shape matters.
	Bare bool
}

// A Mark is how a Series is drawn.
type Mark int

const (
	// Curve joins X and Y, over a band from Lower to Upper where those are given.
	Curve Mark = iota
	// Trace is a thin Curve that is never dashed.
	Trace
	// Area is a Curve that is filled down to zero.
	Area
	// Points marks each X and Y.
	Points
	// Intervals marks each X and Y, on a level bar from Lower to Upper.
	Intervals
)

// A Series is one set of marks. Points that are not finite are left out.
type Series struct {
	// Label names the series in the legend, unless it is empty.
	Label              string
	Mark               Mark
	X, Y, Lower, Upper []float64
	// Colour counts from 1, or is Grey; 0 gives each label the next in turn.
	Colour int
}

// Grey is the Colour of what is only there to compare with.
const Grey = -1

const (
	figureWidth    = 6.5 * vg.Inch
	widestOnScreen = 330
	margin         = 4
	gap            = 12
)

// SVG returns the figure as an svg element, which is also a whole file.
func (f Figure) SVG() []byte {
	canvas := newSVG(figureWidth, f.height(), f.Title)
	f.draw(draw.New(canvas))
	return canvas.finish()
}

// PDF returns the figure as one page, with its font embedded.
func (f Figure) PDF() ([]byte, error) {
	canvas := newPDF(figureWidth, f.height())
	f.draw(draw.New(canvas))
	var out bytes.Buffer
	err := canvas.document.Output(&out)
	return out.Bytes(), err
}

// PanelSVGs returns each panel alone, for a page that lays them out and shows
// the title and the Legend itself.
func (f Figure) PanelSVGs() [][]byte {
	var images [][]byte
	for _, panel := range f.coloured() {
		width, height := f.panelSize(panel)
		// A screen scales the image, and a phone would shrink the text of a wide one too far.
		width = min(width, widestOnScreen)
		canvas := newSVG(width+2*margin, height+2*margin, strings.TrimSpace(f.Title+" "+panel.Title))
		panel.draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
		images = append(images, canvas.finish())
	}
	return images
}

func (f Figure) columns() int { return max(1, f.Columns) }

func (f Figure) panelSize(panel Panel) (width, height vg.Length) {
	columns := vg.Length(f.columns())
	width = (figureWidth - 2*margin - gap*(columns-1)) / columns
	height = min(0.85*width, 110+0.22*width)
	if names := len(panel.Y.Names); names > 0 {
		height = vg.Length(48 + names*max(11, 6*len(panel.Series)))
	}
	return width, height
}

// rowHeights gives each row of the grid the height of its tallest panel.
func (f Figure) rowHeights() []vg.Length {
	heights := make([]vg.Length, (len(f.Panels)+f.columns()-1)/f.columns())
	for i, panel := range f.Panels {
		_, height := f.panelSize(panel)
		heights[i/f.columns()] = max(heights[i/f.columns()], height)
	}
	return heights
}

func (f Figure) height() vg.Length {
	height := f.layHeader().height + 2*margin - gap
	for _, row := range f.rowHeights() {
		height += row + gap
	}
	return height
}

func (f Figure) draw(canvas draw.Canvas) {
	canvas.SetColor(paper)
	canvas.Fill(canvas.Path())
	header := f.layHeader()
	header.draw(draw.Crop(canvas, margin, -margin, 0, -margin))
	top, heights := canvas.Max.Y-margin-header.height, f.rowHeights()
	for i, panel := range f.coloured() {
		row, column := i/f.columns(), i%f.columns()
		if column == 0 && row > 0 {
			top -= heights[row-1] + gap
		}
		width, _ := f.panelSize(panel)
		left := margin + vg.Length(column)*(width+gap)
		panel.draw(draw.Canvas{Canvas: canvas.Canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: left, Y: top - heights[row]}, Max: vg.Point{X: left + width, Y: top}}})
	}
}
