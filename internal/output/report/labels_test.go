package report

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestTermsAreSpeltFromTheirParts(t *testing.T) {
	labels := NewLabels(map[string]string{"Q": "From the file", "k": "Capital", "hidden": "Long"},
		map[string]string{"q": "Output", "I(t %in% c(1, 3))": "Wet", "farm size": "Size", "hidden": ""})
	for name, want := range map[string]string{
		"const": "Constant", "log(Q)": "ln Output", "I(0.5*log(q)^2)": "½ (ln Output)²", "I(k^2)": "Capital²", "I(q+k^2)": "Output+Capital^2",
		"log(q):t": "ln Output × t", "factor(k)North": "Capital: North", "W(log(q))": "W × ln Output", "I(t%in%c(1;3))": "Wet",
		"I(k%in%c(1;3))": "Capital in (1, 3)", "log(q/k)": "ln(Output/Capital)", "I(k>=1)": "Capital ≥ 1", "mean(log(q))": "Firm mean of ln Output",
		"log(q)-log(k)": "ln(Output)-ln(Capital)", "log(`farmsize`)": "ln Size", "hidden": "hidden", "quota": "quota", "factor(k)10:30": "Capital: 10:30",
	} {
		if got := labels.Term(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	for _, c := range []struct {
		role       models.Role
		name, want string
	}{
		{models.Frontier, "beta[log(q)]", "ln Output"}, {models.Frontier, "beta[k]@2", "Capital, class 2"}, {models.Inefficiency, "ln_sigma_u2[k]", "ln σᵤ²: Capital"},
		{models.Heterogeneity, "ln_sigma_firm2[const]", "ln σ² firm: Constant"}, {models.Inefficiency, "time_decay", "Time decay"}, {models.Errors, "cor[noise:log(q)]", "cor(noise, ln Output)"},
	} {
		if got := labels.Parameter(c.name, c.role); got != c.want {
			t.Errorf("%s is %q, want %q", c.name, got, c.want)
		}
	}
	if got := latexText("ln σᵤ²: x²³ $"); got != `ln $\sigma_u^2$: x$^2$$^3$ \$` {
		t.Errorf("in LaTeX: %s", got)
	}
}

// words returns the text of each element of that name.
func words(t *testing.T, document io.Reader, element string, strict bool) (found []string) {
	t.Helper()
	decoder := xml.NewDecoder(document)
	decoder.Strict, decoder.AutoClose = strict, xml.HTMLAutoClose
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == element {
			var text string
			if err := decoder.DecodeElement(&text, &start); err != nil {
				t.Fatal(err)
			}
			found = append(found, text)
		}
	}
}

func TestOddNamesInWordAndHTML(t *testing.T) {
	file := rendered(t, "docx", oddTable())
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	document, err := archive.Open("word/document.xml")
	if err != nil {
		t.Fatal(err)
	}
	for _, found := range [][]string{words(t, document, "t", true), words(t, strings.NewReader(rendered(t, "html", oddTable())), "td", false)} {
		for _, want := range append([]string{"−0.333", "[−0.500, −0.100]"}, oddNames...) {
			if !slices.Contains(found, want) {
				t.Errorf("no cell %q among %q", want, found)
			}
		}
	}
}

// wideTable has a row of each name for so many models, the last of which did not converge.
func wideTable(count, rows int) Table {
	table := Table{Name: "wide", Title: "Wide", Columns: []Column{TextColumn("")}, Notes: []string{"The note."}}
	for k := range count {
		table.Columns = append(table.Columns, EstimateColumn("m"+string(rune('a'+k))))
	}
	table.Columns[count].Heading += " (" + NotConverged + ")"
	for i := range rows {
		table.Add(append([]Cell{Text("term" + fixed(float64(i), 0) + ".")}, slices.Repeat([]Cell{Estimate(-1.0/3, -0.5, -0.1)}, count)...)...)
	}
	return table
}

func TestAWideAndLongTableIsCutAndLosesNothing(t *testing.T) {
	table := wideTable(9, 50)
	for format, interval := range map[string]string{"latex": "[$-$0.500, $-$0.100]", "text": "[-0.500, -0.100]"} {
		text := rendered(t, format, table)
		if strings.Count(text, interval) != 9*50 || strings.Count(text, "term49.") != 2 || strings.Count(text, "The note.") != 1 || !strings.Contains(text, NotConverged) {
			t.Errorf("%s:\n%s", format, text)
		}
	}
	pages := strings.Split(rendered(t, "latex", table), `\begin{table}`)[1:]
	for i, page := range pages {
		if strings.Count(page, "\\\\\n") > mostShrunkLines+3 || strings.Contains(page, `\label{tab:wide}`) != (i == 0) || strings.Contains(page, "\\midrule\n &") {
			t.Errorf("page %d is too long, is mislabelled or starts with intervals:\n%s", i+1, page)
		}
	}
}
