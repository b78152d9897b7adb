package report

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const (
	// A table of more lines than this would not fit a page as a float.
	mostFloatLines = 42
	// About this many characters fit the width of a page in \small.
	pageCharacters = 72
)

// WriteLaTeX writes tables for \input. They need the packages booktabs and
// graphicx, and longtable for those of more than a page.
func WriteLaTeX(w io.Writer, tables ...Table) error {
	var out strings.Builder
	out.WriteString("% Needs \\usepackage{booktabs,graphicx,longtable}\n")
	for _, t := range tables {
		out.WriteString(t.latex() + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (t Table) latex() string {
	var alignment, notes string
	headings := make([]string, len(t.Columns))
	for j, column := range t.Columns {
		headings[j] = latexText(column.Heading)
		if column.IsText() {
			alignment += "l"
		} else {
			alignment += "r"
		}
	}
	head := "\\toprule\n" + latexRow(headings) + "\\midrule\n"
	body := t.stacked().wrapped().latexBody()
	caption := "\\caption{" + latexText(t.Title) + "}"
	if len(t.Notes) > 0 {
		notes = "\\par\\smallskip{\\footnotesize\\raggedright " + latexText(strings.Join(t.Notes, " ")) + "\\par}\n"
	}
	if strings.Count(body, "\\\\\n") > mostFloatLines {
		return "{\\footnotesize\\setlength{\\tabcolsep}{3pt}\n\\begin{longtable}{" + alignment + "}\n" +
			caption + "\\\\\n" + head + "\\endfirsthead\n" + head + "\\endhead\n" +
			body + "\\bottomrule\n\\end{longtable}}\n" + notes
	}
	// The box shrinks a table that is wider than the text, and leaves others alone.
	return "\\begin{table}[htbp]\n\\centering\\small\n" + caption + "\n" +
		"\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n" +
		"\\begin{tabular}{" + alignment + "}\n" + head + body + "\\bottomrule\n\\end{tabular}}\n" +
		notes + "\\end{table}\n"
}

func (t Table) latexBody() string {
	var out strings.Builder
	for i, block := range t.Blocks {
		if i > 0 {
			out.WriteString("\\addlinespace\n")
		}
		if block.Heading != "" {
			for line := range strings.Lines(wrapAt(pageCharacters, block.Heading, "", "")) {
				fmt.Fprintf(&out, "\\multicolumn{%d}{l}{\\emph{%s}} \\\\\n", len(t.Columns), latexText(strings.TrimSpace(line)))
			}
		}
		for _, row := range block.Rows {
			cells := make([]string, len(row))
			for j, cell := range row {
				if cells[j] = latexText(cell.String()); !t.Columns[j].IsText() {
					cells[j] = strings.ReplaceAll(cells[j], "-", "$-$")
				}
			}
			out.WriteString(latexRow(cells))
		}
	}
	return out.String()
}

func latexRow(cells []string) string { return strings.Join(cells, " & ") + " \\\\\n" }

// latexText escapes text so that it prints as it reads under pdflatex's default
// fonts. Brackets and stars are braced, lest a row's \\ take them for its options.
func latexText(text string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(OneLine(text)) {
		switch r {
		case '&', '%', '$', '#', '_', '{', '}':
			out.WriteString(`\` + string(r))
		case '[', ']', '*', '!', '?':
			out.WriteString("{" + string(r) + "}")
		case '\\':
			out.WriteString(`\textbackslash{}`)
		case '~':
			out.WriteString(`\textasciitilde{}`)
		case '^':
			out.WriteString(`\textasciicircum{}`)
		case '<':
			out.WriteString(`\textless{}`)
		case '>':
			out.WriteString(`\textgreater{}`)
		case '|':
			out.WriteString(`\textbar{}`)
		case '"':
			out.WriteString(`\texttt{\char34}`)
		case '`':
			out.WriteString(`\textasciigrave{}`)
		default:
			out.WriteString(latexLetter(r))
		}
	}
	return strings.ReplaceAll(out.String(), "--", "-{}-{}")
}

var greekNames = strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi" +
	" mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega")

// latexLetter spells small Greek letters as maths, and leaves other scripts to
// the document's own set-up.
func latexLetter(r rune) string {
	if r >= 'α' && r <= 'ω' {
		return `$\` + greekNames[r-'α'] + `$`
	}
	return string(r)
}
