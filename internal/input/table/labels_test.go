package table

import (
	"strings"
	"testing"
)

func readLabels(cells string, options Options) (*Table, error) {
	text := "id\ty\n" + strings.ReplaceAll(cells, "|", "\t0\n") + "\t0\n"
	return readBytes("a.csv", []byte(text), options, Request{Labels: []string{"id"}})
}

func TestLabels(t *testing.T) {
	for _, c := range []struct{ cells, want, note string }{
		{cells: "1.0|2.0|NA|2", want: "1|2||2"},
		{cells: "1,00|1,50", want: "1|1,50"},
		{cells: "99999|1e+05", want: "99999|100000"},
		{cells: "1.1|1.10|12E4", want: "1.1|1.10|12E4"},
		{cells: "1|1.000|1.001", want: "1|1.000|1.001"},
		{cells: "1.0|A", want: "1.0|A"},
		{cells: "9007199254740993|9007199254740992", want: "9007199254740993|9007199254740992"},
		{cells: "Nan|Na|nan", want: "Nan|Na|"},
		{cells: "01|1", want: "01|1", note: `both "01" (line 2) and "1" (line 3)`},
		{cells: "OHIO|Ohio", want: "OHIO|Ohio", note: "spell them alike"},
		{cells: "ZA|NA", want: "ZA|", note: "NA on line 3"},
		{cells: "1.23457E+11", want: "123457000000", note: "rounded"},
	} {
		got, err := readLabels(c.cells, Options{})
		wantColumns(t, got, err, labels("id", strings.Split(c.want, "|")...))
		wantNote(t, got, c.note)
	}
}

func TestDateOrderGivesISODates(t *testing.T) {
	got, err := readLabels("01/02/2024|3.4.2024 1:30 PM", Options{DateOrder: "dmy"})
	wantColumns(t, got, err, labels("id", "2024-02-01", "2024-04-03 13:30:00"))
	got, err = readLabels("01/02/2024", Options{DateOrder: "mdy"})
	wantColumns(t, got, err, labels("id", "2024-01-02"))
	_, err = readLabels("01/02/2024|13/02/2024", Options{DateOrder: "mdy"})
	wantRefusal(t, err, "line 3", "13/02/2024", "date_order")
}

func TestKeepText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+49": "'+49", "@home": "'@home", "-A1": "'-A1", "-1-2": "'-1-2", "-": "'-", " =1": "' =1", "\tA": "'\tA", "'=1": "''=1",
		"-3": "-3", "-1.5e-3": "-1.5e-3", "": "", "a=b": "a=b", "'s Gravenhage": "'s Gravenhage", "'-3": "'-3",
	} {
		if got := KeepText(text); got != want {
			t.Errorf("KeepText(%q) = %q, want %q", text, got, want)
		}
		if got := RestoreText(want); got != text {
			t.Errorf("RestoreText(%q) = %q, want %q", want, got, text)
		}
	}
}
