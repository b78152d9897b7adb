package plot

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// A pen is the drawing state that gonum's plots use. They turn the canvas only
// to write text, and never move or scale it.
type pen struct {
	colour color.NRGBA
	width  vg.Length
	dashes []vg.Length
	angle  float64
}

// A sheet is the part of a vg.Canvas that SVG and PDF share.
type sheet struct {
	pen
	saved []pen
	size  vg.Point
}

func (s *sheet) Size() (x, y vg.Length)                      { return s.size.X, s.size.Y }
func (s *sheet) SetLineWidth(width vg.Length)                { s.width = width }
func (s *sheet) SetLineDash(dashes []vg.Length, _ vg.Length) { s.dashes = dashes }
func (s *sheet) Rotate(angle float64)                        { s.angle += angle }
func (s *sheet) Push()                                       { s.saved = append(s.saved, s.pen) }
func (s *sheet) Pop()                                        { s.pen, s.saved = s.saved[len(s.saved)-1], s.saved[:len(s.saved)-1] }
func (s *sheet) Translate(vg.Point)                          { panic("plot: the canvas cannot be moved") }
func (s *sheet) Scale(_, _ float64)                          { panic("plot: the canvas cannot be scaled") }
func (s *sheet) DrawImage(vg.Rectangle, image.Image)         { panic("plot: the canvas holds no images") }

func (s *sheet) SetColor(colour color.Color) {
	s.colour, _ = color.NRGBAModel.Convert(colour).(color.NRGBA)
}

// at returns a point's place on the page, measured from the top left corner.
func (s *sheet) at(point vg.Point) (x, y float64) {
	sin, cos := math.Sincos(s.angle)
	x, y = point.X.Points(), point.Y.Points()
	return x*cos - y*sin, s.size.Y.Points() - (x*sin + y*cos)
}

func (s *sheet) degrees() float64 { return s.angle * 180 / math.Pi }

func (s *sheet) opacity() float64 { return math.Round(float64(s.colour.A)/2.55) / 100 }
