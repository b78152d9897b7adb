package table

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsfa-go/bsfa/models"
)

func TestPeriodsAreOrderedAndIndexed(t *testing.T) {
	got, err := Periods("a.csv", "year", []string{"2003", "", "999", "2003", "2004"}, nil)
	want := &Timeline{
		Periods: []models.Period{{Label: "999", Time: 999}, {Label: "2003", Time: 2003}, {Label: "2004", Time: 2004}},
		Period:  []int{1, -1, 0, 1, 2}, Step: "1",
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}

// Each case has two neighbours and then one period left out.
func TestGapsShowInEveryNotation(t *testing.T) {
	for text, step := range map[string]string{
		"-1|0|2": "1", "1991|1996|2006": "5", "-7|-2|8": "5", "wave9|Wave10|wave12": "1",
		"1999/00|2000/01|2002/03": "1 year", "2000-2001|2001-2002|2003-2004": "1 year",
		"2001Q4|2002-q1|2002 Q3": "1 quarter", "Q4 2001|Q1 2002|Q3 2002": "1 quarter", "2001.75|2002|2002.5": "1 quarter",
		"2001h2|2002h1|2003h1": "1 half-year", "2001w52|2002w1|2002w3": "1 week", "2020-W53|2021-W01|2021-W03": "1 week",
		"2001m12|2002M01|2002-03": "1 month", "Dec 2001|January 2002|03/2002": "1 month", "200112|200201|200203": "1 month",
		"2001-12-31|2002-01-31|2002-03-29": "1 month", "2001-12-31|2002-03-31|2002-09-30": "1 quarter",
		"2003-06-15|2004-06-15|2006-06-15": "1 year", "20031231|20041231|20061231": "1 year",
		"43921|44012|44196": "1 quarter", "14610|14976|15706": "1 year",
		"28feb2004|29 Feb 2004|Mar 2, 2004": "1 day", "2004-01-01T23:00:00Z|2004-01-08 22:00|2004/01/22": "1 week",
		"31/12/2001|31/01/2002|31/03/2002": "1 month", "12/31/2001|1/1/2002|1/3/2002": "1 day",
		"01/01/2001|01/01/2002|01/01/2004": "1 year", "2001-01-01 01:00|2001-01-01 02:00|2001-01-01 04:00": "3600 seconds",
	} {
		cells := strings.Split(text, "|")
		slices.Reverse(cells)
		got, err := Periods("a.csv", "t", cells, nil)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		p := got.Periods
		if !slices.Equal(got.Period, []int{2, 1, 0}) || p[1].Time != p[0].Time+1 || p[2].Time != p[0].Time+3 || got.Step != step {
			t.Errorf("%s gives %+v, want steps of %s", text, got, step)
		}
	}
}

func TestPackedQuartersHaveNoGapAtTheNewYear(t *testing.T) {
	for _, text := range []string{"20011|20012|20013|20014|20021", "200101|200102|200103|200104|200201"} {
		got, err := Periods("a.csv", "t", strings.Split(text, "|"), nil)
		if err != nil || got.Step != "1 quarter" || got.Periods[4].Time != got.Periods[0].Time+4 {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

func TestTwoSpellingsAreOnePeriod(t *testing.T) {
	got, err := Periods("a.csv", "t", []string{"2001Q1", "2001q1"}, nil)
	if err != nil || len(got.Periods) != 1 || !slices.Equal(got.Period, []int{0, 0}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDoubtfulPeriodsAreRefused(t *testing.T) {
	for text, parts := range map[string][]string{
		"01/01/2024|01/02/2024": {"row 2", `"01/02/2024"`, "date_order"},
		"13/01/2024|01/14/2024": {"row 2", "same kind"},
		"2001|2002|2002Q1":      {"row 3", `"2002Q1"`, `"2001"`},
		"2001Q4|2001Q5":         {"row 2", `"2001Q5"`},
		"2001-02-28|2001-02-29": {"row 2"},
		"98|99|00":              {"row 3", "years in full"},
		"spring|autumn":         {"row 1", `"spring"`, "2001Q3"},
		"2001.1|2001.2":         {"row 1"},
		"01/02/24":              {"row 1"},
		"|":                     {"no values"},
	} {
		_, err := Periods("a.csv", "t", strings.Split(text, "|"), nil)
		wantRefusal(t, err, parts...)
	}
}

func TestDatesAboutAPeriodApart(t *testing.T) {
	for _, c := range []struct {
		dates   string
		firms   []int
		step    string
		periods []int
	}{
		{"2001-12-29|2002-12-28|2004-01-03|2005-12-31", nil, "1 year", []int{0, 1, 2, 4}},
		{"2021-04-03|2021-07-03|2021-10-02|2022-01-01|2022-03-31", nil, "1 quarter", []int{0, 1, 2, 3, 4}},
		{"2021-01-30|2021-02-27|2021-04-03|2021-05-01", nil, "1 month", []int{0, 1, 2, 3}},
		{"2020-03-01|2020-03-31 23:00|2020-04-30 23:00|2020-05-31 23:00", nil, "1 month", []int{0, 1, 2, 3}},
		{"1990-12-30|1996-01-02|2000-12-31", nil, "5 years", []int{0, 1, 2}},
		{"2001-12-29|2001-12-31|2002-12-28|2002-12-31", []int{0, 1, 0, 1}, "1 year", []int{0, 0, 1, 1}},
		// One firm's visits in a season, an exact step, and dates with no rhythm.
		{"2001-12-29|2001-12-31|2002-12-28|2002-12-31", []int{0, 0, 0, 0}, "1 day", []int{0, 2, 364, 367}},
		{"2021-01-02|2021-01-30|2021-02-27", nil, "4 weeks", []int{0, 1, 2}},
		{"2021-01-30|2021-04-03|2021-08-31", nil, "3 days", []int{0, 21, 71}},
	} {
		got, err := Periods("a.csv", "t", strings.Split(c.dates, "|"), c.firms)
		must(t, err)
		var periods []int
		for _, period := range got.Period {
			periods = append(periods, int(got.Periods[period].Time-got.Periods[0].Time))
		}
		if got.Step != c.step || !slices.Equal(periods, c.periods) || (got.Notes != nil) != (c.periods[1] == 0) {
			t.Errorf("%s gives %+v, want steps of %s", c.dates, got, c.step)
		}
	}
}
