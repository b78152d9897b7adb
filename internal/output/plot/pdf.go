package plot

import (
	"strings"
	"time"
	"unicode/utf16"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for gonum's, which garbles letters outside ASCII.
type pdfCanvas struct {
	sheet
	document *fpdf.Fpdf
}

func newPDF(width, height vg.Length) *pdfCanvas {
	document := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	// With no date and a fixed order, the same figure is the same file.
	document.SetCreationDate(time.Unix(0, 0).UTC())
	document.SetModificationDate(time.Unix(0, 0).UTC())
	document.SetCatalogSort(true)
	document.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	document.AddPage()
	document.SetLineJoinStyle("round")
	return &pdfCanvas{sheet{size: vg.Point{X: width, Y: height}}, document}
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.width <= 0 || len(path) < 2 {
		return
	}
	dashes := make([]float64, len(c.dashes))
	for i, dash := range c.dashes {
		dashes[i] = dash.Points()
	}
	c.document.SetDashPattern(dashes, 0)
	c.document.SetLineWidth(c.width.Points())
	c.document.SetDrawColor(int(c.colour.R), int(c.colour.G), int(c.colour.B))
	c.paint(path, "D")
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.document.SetFillColor(int(c.colour.R), int(c.colour.G), int(c.colour.B))
	c.paint(path, "F")
}

func (c *pdfCanvas) paint(path vg.Path, style string) {
	c.document.SetAlpha(c.opacity(), "Normal")
	for _, step := range path {
		x, y := c.at(step.Pos)
		switch step.Type {
		case vg.ArcComp:
			c.document.Circle(x, y, step.Radius.Points(), style)
			return
		case vg.MoveComp:
			c.document.MoveTo(x, y)
		case vg.LineComp:
			c.document.LineTo(x, y)
		case vg.CloseComp:
			c.document.ClosePath()
		}
	}
	c.document.DrawPath(style)
}

func (c *pdfCanvas) FillString(face font.Face, start vg.Point, text string) {
	x, y := c.at(start)
	c.document.SetAlpha(1, "Normal")
	c.document.SetFont("sans", "", face.Font.Size.Points())
	c.document.SetTextColor(int(c.colour.R), int(c.colour.G), int(c.colour.B))
	c.document.TransformBegin()
	c.document.TransformRotate(c.degrees(), x, y)
	c.document.Text(x, y, strings.Map(withinBasicPlane, text))
	c.document.TransformEnd()
}

// withinBasicPlane replaces the characters that the library cannot encode.
func withinBasicPlane(r rune) rune {
	if utf16.RuneLen(r) != 1 {
		return '?'
	}
	return r
}
