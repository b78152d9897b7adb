package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

var oddNames = []string{`<b>R&D</b>`, `a_b 50% #1 $x$`, `x|y`, `say "hi", it's`, `=1+1`, `[a]*{b}\c~^`, `Müller α--β`}

func oddTable() Table {
	t := Table{Name: "odd/names", Title: oddNames[0], Notes: []string{oddNames[1]},
		Columns: []Column{TextColumn("firm"), EstimateColumn(oddNames[2]), EstimateColumn(oddNames[4])}}
	t.Begin(oddNames[5])
	for _, name := range oddNames {
		t.Add(Text(name), Estimate(-1.0/3, -0.5, -0.1), Estimate(2, math.NaN(), math.NaN()))
	}
	return t
}

func rendered(t *testing.T, format string, tables ...Table) string {
	t.Helper()
	var out bytes.Buffer
	for _, f := range Formats() {
		if f.Name == format {
			if err := f.Write(&out, tables...); err != nil {
				t.Fatal(err)
			}
		}
	}
	return out.String()
}

func TestOddNamesOnATerminal(t *testing.T) {
	odd := oddTable()
	odd.Add(Text("two\nlines\x1b[2J"))
	wantAll(t, rendered(t, "text", odd), append(oddNames, "two lines [2J")...)
}

func TestOddNamesAndFullPrecisionInCSV(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(rendered(t, "csv", oddTable()))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(records[0], ";"); got != "block;firm;x|y;x|y lower;x|y upper;'=1+1;'=1+1 lower;'=1+1 upper" {
		t.Errorf("header is %s", got)
	}
	for i, name := range oddNames {
		record := records[i+1]
		value, _ := strconv.ParseFloat(record[2], 64)
		if table.RestoreText(record[1]) != name || record[1][0] == '=' || value != -1.0/3 || record[6] != "" {
			t.Errorf("%s became %q", name, record)
		}
	}
}

func TestOddNamesInMarkdown(t *testing.T) {
	text := rendered(t, "markdown", oddTable())
	wantAll(t, text, `| \<b\>R\&D\</b\> | -0.333 \[-0.500, -0.100\] | 2.000 |`, `| a\_b 50% \#1 \$x\$ |`, `| x\|y |`)
	for line := range strings.Lines(text) {
		if bars := strings.Count(line, "|") - strings.Count(line, `\|`); line[0] == '|' && bars != 4 {
			t.Errorf("%d cell borders in %s", bars, line)
		}
	}
}

func TestOddNamesInLaTeX(t *testing.T) {
	wantAll(t, rendered(t, "latex", oddTable()), `\textless{}b\textgreater{}R\&D`, `a\_b 50\% \#1 \$x\$ & \llap{$-$}0.333`,
		`x\textbar{}y`, "\n{[}a{]}{*}\\{b\\}\\textbackslash{}c", `Müller $\alpha$-{}-{}$\beta$`, `\toprule`)
}

func TestOddNamesInAWorkbook(t *testing.T) {
	long := oddTable()
	long.Name = strings.Repeat("long", 10)
	book, err := excelize.OpenReader(strings.NewReader(rendered(t, "xlsx", oddTable(), long, long)))
	if err != nil {
		t.Fatal(err)
	}
	if sheets := book.GetSheetList(); len(sheets) != 3 || sheets[0] != "odd-names" {
		t.Fatalf("sheets are %q", sheets)
	}
	for i, name := range oddNames {
		row := strconv.Itoa(i + 3)
		text, _ := book.GetCellValue("odd-names", "B"+row)
		formula, _ := book.GetCellFormula("odd-names", "B"+row)
		number, _ := book.GetCellValue("odd-names", "C"+row, excelize.Options{RawCellValue: true})
		// The reader, as Excel does, gives 15 digits.
		if text != name || formula != "" || !strings.HasPrefix(number, "-0.333333333333333") {
			t.Errorf("%s became text %q, formula %q, beside %q", name, text, formula, number)
		}
	}
}
