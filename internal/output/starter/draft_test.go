package starter

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

type drafted struct {
	Data     struct{ File, ID, Time string }
	Defaults struct{ Type, Frontier string }
}

func draftOf(t *testing.T, path string) (text string, parsed drafted) {
	t.Helper()
	text, err := Draft(path, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := toml.Decode(text, &parsed); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return text, parsed
}

func (d drafted) build() error {
	_, err := prepare.Sample(config.Data{File: d.Data.File, ID: d.Data.ID, Time: d.Data.Time}, config.Model{Type: d.Defaults.Type, Frontier: d.Defaults.Frontier})
	return err
}

// write makes twelve rows of three firms, four periods and two quantities.
func write(t *testing.T, header, row string) string {
	t.Helper()
	text := header + "\n"
	for i := range 12 {
		text += strings.NewReplacer(
			"ROW", fmt.Sprint(i+1), "FIRM", fmt.Sprint(i/4+1), "TIME", fmt.Sprint(i%4+1), "Y", fmt.Sprint(float64(i*i%7)+0.5), "X", fmt.Sprint(float64(i%5)+1.5),
		).Replace(row) + "\n"
	}
	path := filepath.Join(t.TempDir(), "my data.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestGuesses(t *testing.T) {
	for _, c := range []struct{ header, row, id, time, frontier, says string }{
		{"year,firm,x,output", "200TIME,FIRM,X,Y", "firm", "year", "log(output) ~ log(x)", "3 firms in 4 periods"},
		{",who,when,a,b", "ROW,FFIRM,2001QTIME,Y,X", "who", "when", "log(a) ~ log(b)", "GUESS"},
		{"id,cost,b", "ROW,Y,X", "id", "", "log(cost) ~ log(b)", `type = "cost"`},
		{"firm,year,a,b", "FIRM,2001,Y,X", "", "", "log(a) ~ log(b)", "firm has only 3 values"},
		{"size,kind,a,b", "TIME,FIRM,Y,X", "", "", "log(kind) ~ log(a) + log(b) + log(size)", "cross-section"},
		{"firm,year,seen,a,b", "FIRM,200TIME,1FIRM,Y,X", "firm", "year", "log(a) ~ log(b) + log(seen)", "No name says"},
		{"y,x", "-Y,X", "", "", "y ~ x", "in logs"},
		{"lny,lnx", "Y,X", "", "", "lny ~ lnx", "in logs"},
		{`Firm "id",year,"Out, \t %d",2x` + "\x7f", "FIRM,TIME,Y,X", `Firm "id"`, "year", "log(`Out, \\t %d`) ~ log(`2x\x7f`)", ""},
		{"z,y,z,x,w,v", "1,Y,2,X,1,a", "", "", "log(y) ~ log(x)", "cannot be used: columns 1 and 3"},
	} {
		t.Run(c.header, func(t *testing.T) {
			text, got := draftOf(t, write(t, c.header, c.row))
			if got.Data.ID != c.id || got.Data.Time != c.time || got.Defaults.Frontier != c.frontier || !strings.Contains(text, c.says) {
				t.Errorf("want %+v, got\n%s", c, text)
			}
			if err := got.build(); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestWithNoQuantitiesTheFrontierIsLeftToFillIn(t *testing.T) {
	_, got := draftOf(t, write(t, "y,x", "Y,aX"))
	if err := got.build(); !problem.IsInput(err) || !strings.Contains(err.Error(), "FILL_IN") {
		t.Errorf("got %v", err)
	}
}

func TestAFaultOfTheWholeFileIsReturned(t *testing.T) {
	if _, err := Draft(write(t, "a,b,c,d", "ROW,Y,X"), table.Options{}); !problem.IsInput(err) {
		t.Errorf("got %v", err)
	}
}

func TestRealData(t *testing.T) {
	for name, want := range map[string][]string{
		"rice":          {"FMERCODE", "YEARDUM", "production", "log(PROD) ~ log(AREA) + log(LABOR) + log(NPK)"},
		"produc":        {"state", "year", "production", "log(gsp) ~ log(pcap) + log(emp)"},
		"dairyspain":    {"FARM", "YEAR", "production", "log(MILK) ~ log(COWS) + log(LAND) + log(LABOR)"},
		"dairynorway":   {"farmid", "year", "cost", "log(tc) ~ log(y1) + log(y2) + log(y3) + log(w1) + log(w2) + log(w3)"},
		"swissrailways": {"ID", "YEAR", "cost", "log(CT) ~ log(Q2) + log(Q3) + log(PL) + log(PE) + log(PK)"},
		"ricefarms":     {"id", "time", "production", "log(goutput) ~ log(size) + log(seed) + log(urea)"},
		"utility":       {"firm", "year", "production", "log(y) ~ log(k) + log(labor) + log(fuel)"},
		"banks":         {"id", "year", "cost", "lnc ~ lny1 + lny2 + lnw1"},
		"front41":       {"firm", "", "production", "log(output) ~ log(capital) + log(labour)"},
		"electricity":   {"firm", "", "cost", "log(cost) ~ log(output) + log(lprice) + log(cprice) + log(fprice)"},
	} {
		_, got := draftOf(t, testkit.Shared(t, "data", name+".csv"))
		if err := got.build(); err != nil || !slices.Equal(want, []string{got.Data.ID, got.Data.Time, got.Defaults.Type, got.Defaults.Frontier}) {
			t.Errorf("%s: want %q, got %+v, %v", name, want, got, err)
		}
	}
}

func TestColumnsOfListsArePassedOver(t *testing.T) {
	text, got := draftOf(t, testkit.Root("internal", "input", "table", "testdata", "arrow.parquet"))
	if got.Defaults.Frontier != "log(y) ~ log(x)" || strings.Count(text, "holds lists") != 6 {
		t.Errorf("got\n%s", text)
	}
}
