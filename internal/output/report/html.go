package report

import (
	"fmt"
	"html"
	"io"
	"strings"
)

// WriteHTML writes a page of tables. Each cell has its own style, since a word processor keeps no other when it is pasted.
func WriteHTML(w io.Writer, tables ...Table) error {
	var out strings.Builder
	out.WriteString("<!DOCTYPE html>\n<html lang=\"en\">\n<head><meta charset=\"utf-8\"><title>Tables</title></head>\n" +
		"<body style=\"font-family:'Times New Roman',serif;font-size:11pt\">\n")
	for _, t := range tables {
		t = t.ForReaders().stacked()
		fmt.Fprintf(&out, "<p><b>%s</b></p>\n<table style=\"border-collapse:collapse;font-size:10pt\">\n", htmlText(t.Title))
		for _, row := range t.grid() {
			out.WriteString("<tr>")
			for _, cell := range row.cells {
				out.WriteString(row.html(cell))
			}
			out.WriteString("</tr>\n")
		}
		out.WriteString("</table>\n")
		if len(t.Notes) > 0 {
			fmt.Fprintf(&out, "<p style=\"font-size:9pt\">%s</p>\n", htmlText(strings.Join(t.Notes, " ")))
		}
	}
	_, err := io.WriteString(w, out.String()+"</body>\n</html>\n")
	return err
}

func (r gridRow) html(cell gridCell) string {
	tag, style, text := "td", "padding:0 5pt;vertical-align:top;text-align:"+cell.align, htmlText(cell.text)
	if r.isHead {
		tag, style = "th", style+";font-weight:normal"
	} else if cell.align != "left" {
		style += ";white-space:nowrap"
	}
	if r.ruleAbove {
		style += ";border-top:1px solid #000"
	}
	if r.ruleBelow {
		style += ";border-bottom:1px solid #000"
	}
	if r.isHeading {
		text = "<i>" + text + "</i>"
	}
	if cell.stars != "" {
		text += "<sup style=\"line-height:0\">" + cell.stars + "</sup>"
	}
	if cell.after != "" {
		text += " " + htmlText(cell.after)
	}
	return fmt.Sprintf("<%s colspan=\"%d\" style=\"%s\">%s</%[1]s>", tag, cell.span, style, text)
}

func htmlText(text string) string { return html.EscapeString(OneLine(text)) }
