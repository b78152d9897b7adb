package plot

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/bsfa-go/bsfa/internal/output/report"
)

// svgCanvas stands in for gonum's, whose files name one font that few systems
// have and repeat each style in full, which a page of many plots cannot afford.
type svgCanvas struct {
	sheet
	out bytes.Buffer
}

func newSVG(width, height vg.Length, title string) *svgCanvas {
	c := &svgCanvas{sheet: sheet{size: vg.Point{X: width, Y: height}}}
	fmt.Fprintf(&c.out, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g"`+
		` role="img" aria-label="%[3]s" font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`,
		rounded(width.Points()), rounded(height.Points()), svgText(title))
	return c
}

func (c *svgCanvas) finish() []byte { return append(c.out.Bytes(), "</svg>\n"...) }

func (c *svgCanvas) Stroke(path vg.Path) {
	if c.width <= 0 || len(path) < 2 {
		return
	}
	fmt.Fprintf(&c.out, `<path d="%s" fill="none" stroke=%s stroke-width="%g"`, c.data(path), c.paint(), c.width.Points())
	if len(c.dashes) > 0 {
		fmt.Fprintf(&c.out, ` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(c.dashes), "[]"))
	}
	c.out.WriteString("/>\n")
}

func (c *svgCanvas) Fill(path vg.Path) {
	if len(path) == 1 && path[0].Type == vg.ArcComp {
		x, y := c.at(path[0].Pos)
		fmt.Fprintf(&c.out, `<circle cx="%g" cy="%g" r="%g" fill=%s/>`, rounded(x), rounded(y), path[0].Radius.Points(), c.paint())
		return
	}
	fmt.Fprintf(&c.out, `<path d="%s" fill=%s/>`+"\n", c.data(path), c.paint())
}

func (c *svgCanvas) FillString(face font.Face, start vg.Point, text string) {
	x, y := c.at(start)
	fmt.Fprintf(&c.out, `<text x="%g" y="%g" font-size="%g" fill=%s`, rounded(x), rounded(y), face.Font.Size.Points(), c.paint())
	if c.angle != 0 {
		fmt.Fprintf(&c.out, ` transform="rotate(%g %g %g)"`, rounded(-c.degrees()), rounded(x), rounded(y))
	}
	fmt.Fprintf(&c.out, ">%s</text>\n", svgText(text))
}

// paint returns the value of a fill or stroke attribute, with the opacity after it.
func (c *svgCanvas) paint() string {
	paint := fmt.Sprintf(`"#%02x%02x%02x"`, c.colour.R, c.colour.G, c.colour.B)
	if c.opacity() < 1 {
		paint += fmt.Sprintf(` opacity="%g"`, c.opacity())
	}
	return paint
}

func (c *svgCanvas) data(path vg.Path) string {
	var data strings.Builder
	for _, step := range path {
		x, y := c.at(step.Pos)
		switch step.Type {
		case vg.MoveComp:
			fmt.Fprintf(&data, "M%g %g", rounded(x), rounded(y))
		case vg.LineComp:
			fmt.Fprintf(&data, " %g %g", rounded(x), rounded(y))
		case vg.CloseComp:
			data.WriteByte('Z')
		}
	}
	return data.String()
}

func svgText(text string) string { return html.EscapeString(report.OneLine(text)) }

// rounded keeps a tenth of a point, which is finer than print.
func rounded(x float64) float64 { return math.Round(10*x) / 10 }
