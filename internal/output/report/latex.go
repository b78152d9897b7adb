package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// A table of more lines than this, with its notes, would not fit a page unshrunk.
	mostFloatLines = 42
	// About this many characters fit the width of a page in \small, and in \footnotesize.
	pageCharacters, longTableCharacters = 72, 78
	// A table may shrink to fit from this size, and is cut into pieces beyond it.
	mostShrunkCharacters, mostShrunkLines = 132, 60
	// LaTeX can hold back only so many floats, so a table of more lines is a longtable however wide.
	mostPagedLines = 600
)

// WriteLaTeX writes tables for \input. They need the packages booktabs and
// graphicx, and longtable for those of more than a page.
func WriteLaTeX(w io.Writer, tables ...Table) error {
	var out strings.Builder
	out.WriteString("% Needs \\usepackage{booktabs,graphicx,longtable}\n")
	for _, t := range tables {
		out.WriteString(t.ForReaders().latex() + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// forPage stacks a table, and wraps its labels the more where it is wide.
func (t Table) forPage() Table {
	if loose := t.stacked().wrapped(widestLabel); loose.width() <= longTableCharacters || t.Compared() < 2 {
		return loose
	}
	return t.stacked().wrapped(28)
}

func (t Table) latex() string {
	caption := "\\caption{" + latexText(t.Title) + "}\\label{" + cmp.Or(t.Anchor, "tab:"+FileName(t.Name)) + "}"
	whole := t.forPage()
	if lines := whole.lines(); lines > mostPagedLines || lines > mostFloatLines && whole.width() <= longTableCharacters {
		return whole.longTable(caption)
	}
	var out strings.Builder
	for _, panel := range t.panels(func(panel Table) bool { return panel.forPage().width() <= mostShrunkCharacters }) {
		for _, page := range panel.forPage().pages(mostShrunkLines, panel.noteLines()) {
			out.WriteString(page.float(caption))
			caption = "\\addtocounter{table}{-1}\\caption[]{" + latexText(t.Title) + " (continued)}"
		}
	}
	return out.String()
}

func (t Table) noteLines() int {
	return (displayWidth(strings.Join(t.Notes, " ")) + pageCharacters - 1) / pageCharacters
}

// float shrinks a table that is wider or taller than the text, and leaves others alone.
func (t Table) float(caption string) string {
	size := "\\small" + onlyIf(t.hasStars(), t.latexGap())
	if t.width() > pageCharacters {
		size = "\\footnotesize" + t.latexGap()
	}
	box := "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n" +
		"\\begin{tabular}{" + t.latexColumns() + "}\n" + t.latexHead() + t.latexBody() + "\\bottomrule\n\\end{tabular}}"
	if t.lines()+t.noteLines() > mostFloatLines/2 {
		room := fmt.Sprintf("\\dimexpr\\textheight-%d\\baselineskip\\relax", t.noteLines()+5)
		box = "\\resizebox*{!}{\\ifdim\\totalheight>" + room + room + "\\else\\totalheight\\fi}{%\n" + box + "}"
	}
	return "\\begin{table}[htbp]\n\\centering" + size + "\n" + caption + "\\smallskip\n" + box + "\n" + t.latexNotes() + "\\end{table}\n"
}

// latexGap is tight, but leaves room for the stars and signs that hang outside their columns.
func (t Table) latexGap() string {
	if t.hasStars() {
		return "\\setlength{\\tabcolsep}{0.85em}"
	}
	return "\\setlength{\\tabcolsep}{3pt}"
}

func (t Table) hasStars() bool {
	return slices.ContainsFunc(t.Blocks, func(b Block) bool {
		return slices.ContainsFunc(slices.Concat(b.Rows...), func(c Cell) bool { return c.Stars != "" })
	})
}

func (t Table) longTable(caption string) string {
	head := t.latexHead()
	return "{\\footnotesize" + t.latexGap() + "\n\\begin{longtable}{" + t.latexColumns() + "}\n" +
		caption + "\\\\\n" + head + "\\endfirsthead\n" + head + "\\endhead\n" +
		t.latexBody() + "\\bottomrule\n\\end{longtable}}\n" + t.latexNotes()
}

func (t Table) latexNotes() string {
	if len(t.Notes) == 0 {
		return ""
	}
	return "\\par\\smallskip{\\scriptsize\\raggedright " + latexText(strings.Join(t.Notes, " ")) + "\\par}\n"
}

// centred reports whether a column's estimates have their intervals below them.
func (t Table) centred(j int) bool { return t.Compared() > 1 && len(t.Columns[j].Fields) >= 3 }

func (t Table) latexColumns() (alignment string) {
	for j, column := range t.Columns {
		switch {
		case column.IsText():
			alignment += "l"
		case t.centred(j):
			alignment += "c"
		default:
			alignment += "r"
		}
	}
	return alignment
}

func (t Table) latexHead() string {
	var rows [][]string
	for j := range t.Columns {
		for i, line := range t.numberedHeading(j) {
			if i == len(rows) {
				rows = append(rows, make([]string, len(t.Columns)))
			}
			rows[i][j] = latexText(line)
			if len(line) > 2 && slices.Contains(strings.Fields(NotConverged), line) {
				rows[i][j] = "{\\tiny " + line + "}"
			}
		}
	}
	head := "\\toprule\n"
	for _, row := range rows {
		head += latexRow(row) + "\n"
	}
	return head + "\\midrule\n"
}

func (t Table) numberedHeading(j int) []string {
	if number := t.Columns[j].Number; number > 0 {
		return append([]string{fmt.Sprintf("(%d)", number)}, t.headingLines(j)...)
	}
	return t.headingLines(j)
}

func (t Table) latexBody() string {
	var out strings.Builder
	for i, block := range t.Blocks {
		if i > 0 && block.Heading == Footer {
			out.WriteString("\\midrule\n")
		} else if i > 0 {
			out.WriteString("\\addlinespace\n")
		}
		if block.Heading != "" && block.Heading != Footer {
			for _, line := range wrappedLines(pageCharacters, block.Heading, "") {
				fmt.Fprintf(&out, "\\multicolumn{%d}{l}{\\emph{%s}} \\\\*\n", len(t.Columns), latexText(line))
			}
		}
		for r, row := range block.Rows {
			cells := make([]string, len(row))
			for j, cell := range row {
				cells[j] = t.latexCell(j, cell)
			}
			// A longtable does not break after a starred row.
			out.WriteString(latexRow(cells))
			if r+1 < len(block.Rows) && block.Rows[r+1][0].continues {
				out.WriteByte('*')
			}
			out.WriteByte('\n')
		}
	}
	return out.String()
}

func (t Table) latexCell(j int, cell Cell) string {
	if t.Columns[j].IsText() {
		if cell.continues && cell.Text != "" {
			return "\\quad " + latexText(strings.TrimSpace(cell.Text))
		}
		return latexText(cell.Text)
	}
	figure := func(text string) string {
		return strings.NewReplacer("-", "$-$", "{[}", "[", "{]}", "]").Replace(latexText(text))
	}
	if cell.Values == nil && !cell.continues || j == 0 {
		figure = latexText
	}
	text, stars := figure(cell.Text), ""
	if cell.Stars != "" {
		stars = "$^{" + cell.Stars + "}$"
	}
	// A sign and stars hang outside a centred figure, so that the decimal points line up.
	if t.centred(j) {
		if rest, isNegative := strings.CutPrefix(text, "$-$"); isNegative {
			text = "\\llap{$-$}" + rest
		}
		if stars != "" {
			stars = "\\rlap{" + stars + "}"
		}
	}
	return strings.TrimSpace(text + stars + " " + figure(cell.Interval))
}

func latexRow(cells []string) string { return strings.Join(cells, " & ") + " \\\\" }
