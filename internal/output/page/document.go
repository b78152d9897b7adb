package page

import (
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styleSheet string
)

// Longer tables show only their ends on the page, and are whole in their files.
const mostPageRows = 60

// A document is all that the page shows, in order.
type document struct {
	Title, Subtitle string
	// Alerts are the models that cannot be relied on, and come before all else.
	Alerts []string
	// Differences is nil for a single model.
	Differences *section
	Answers     []answer
	Warnings    report.Warnings
	Sections    []*section
}

type section struct {
	ID, Title string
	// Flag is shown beside the title of a model that cannot be relied on.
	Flag string
	// Folded, if it is not empty, says what the section has, and a click opens it.
	Folded string
	Parts  []part
}

// A part is one of a heading, a paragraph, commands, a table and a figure.
type part struct {
	Heading, Text, Code string
	Table               *report.Table
	Figure              *figure
	// Folded parts open at a click.
	Folded bool
}

type figure struct {
	plot.Figure
	// Name is the stem of its files.
	Name, Caption string
}

func (s *section) heading(text string) { s.Parts = append(s.Parts, part{Heading: text}) }

func (s *section) text(paragraphs ...string) {
	for _, text := range paragraphs {
		if text != "" {
			s.Parts = append(s.Parts, part{Text: text})
		}
	}
}

func (s *section) table(table report.Table) {
	if table.Rows() > 0 {
		s.Parts = append(s.Parts, part{Table: &table})
	}
}

func (s *section) foldedTable(table report.Table) {
	if table.Rows() > 0 {
		s.Parts = append(s.Parts, part{Table: &table, Folded: true})
	}
}

func (s *section) figure(f figure) {
	if len(f.Panels) > 0 {
		s.Parts = append(s.Parts, part{Figure: &f, Folded: len(f.Panels) > 12})
	}
}

func (s *section) eachTable(change func(table *report.Table)) {
	for _, part := range s.Parts {
		if part.Table != nil {
			change(part.Table)
		}
	}
}

// foldFrom folds the tables and figures from a place on.
func (s *section) foldFrom(first int) {
	for i := first; i < len(s.Parts); i++ {
		s.Parts[i].Folded = true
	}
}

func (s *section) dropEmptyHeadings() {
	for i := len(s.Parts) - 1; i >= 0; i-- {
		if s.Parts[i].Heading != "" && (i == len(s.Parts)-1 || s.Parts[i+1].Heading != "") {
			s.Parts = slices.Delete(s.Parts, i, i+1)
		}
	}
}

func (d *document) write(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(styleSheet) },
		// The plot package has escaped every name in its images.
		"svg":      func(image []byte) template.HTML { return template.HTML(image) },
		"list":     wording.List,
		"fileName": report.FileName,
		"shown":    shown,
		"crowded":  crowded,
	}).Parse(layout)
	if err != nil {
		return err
	}
	return page.Execute(w, d)
}

// crowded reports whether a table has so many intervals that they go below their estimates.
func crowded(table report.Table) bool { return table.Compared() > 2 }

// shown cuts the middle out of a long table of one block.
func shown(table report.Table) report.Table {
	if len(table.Blocks) != 1 || table.Rows() <= mostPageRows {
		return table
	}
	rows, each := table.Blocks[0].Rows, mostPageRows/3
	table.Blocks = []report.Block{
		{Heading: table.Blocks[0].Heading, Rows: rows[:each]},
		{Heading: "… " + wording.Plural(len(rows)-2*each, "more row") + " in the saved table …", Rows: rows[len(rows)-each:]},
	}
	return table
}
