package table

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// plainColumns reads a clean CSV file with the standard library, as a reference
// that shares no code with Read.
func plainColumns(t *testing.T, path string) []Column {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var columns []Column
	for j, name := range rows[0] {
		asNumbers, asText := numbers(name), labels(name)
		for _, row := range rows[1:] {
			cell := strings.TrimSpace(row[j])
			asText.Text = append(asText.Text, cell)
			if value, err := strconv.ParseFloat(cell, 64); err == nil {
				asNumbers.Numbers = append(asNumbers.Numbers, value)
			} else if cell == "" || cell == "NA" || cell[0] == '.' {
				asNumbers.Numbers = append(asNumbers.Numbers, nan)
			}
		}
		if len(asNumbers.Numbers) == len(asText.Text) {
			asText = asNumbers
		}
		columns = append(columns, asText)
	}
	return columns
}

func TestRiceInEveryFormat(t *testing.T) {
	files, _ := filepath.Glob(testkit.Shared(t, "formats", "rice", "*"))
	if len(files) < 12 {
		t.Fatalf("found only %d files", len(files))
	}
	for _, path := range files {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			want := plainColumns(t, testkit.Shared(t, "data", "rice.csv"))
			ids := labels("FMERCODE")
			farm := labels("FARM")
			for _, code := range want[1].Numbers {
				ids.Text, farm.Text = append(ids.Text, fmt.Sprint(code)), append(farm.Text, fmt.Sprintf("Peña–%02.0f", code))
			}
			if !strings.HasPrefix(name, "rice-11") {
				want = append(want, farm)
			}
			if strings.HasPrefix(name, "rice-labelled") {
				want = plainColumns(t, testkit.Shared(t, "formats", "rice", "rice-labelled.csv"))
			}
			if slices.Contains([]string{"rice-haven.dta", "rice.parquet"}, name) {
				const npk, edyrs = 5, 13
				want[npk].Numbers[4], want[npk].Numbers[99], want[edyrs].Numbers[199] = nan, nan, nan
			}
			if name == "rice.parquet" {
				farm.Text[299] = ""
			}
			got, err := Read(path, Options{}, Request{})
			wantColumns(t, got, err, want...)
			got, err = Read(path, Options{}, Request{Labels: []string{"FMERCODE"}})
			wantColumns(t, got, err, ids)
		})
	}
}

func TestStataFilesGiveWhatPandasReads(t *testing.T) {
	files, _ := filepath.Glob(testkit.Shared(t, "formats", "stata", "*.dta"))
	if len(files) < 14 {
		t.Fatalf("found only %d files", len(files))
	}
	for _, path := range files {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got, err := Read(path, Options{}, Request{})
			wantColumns(t, got, err, plainColumns(t, strings.TrimSuffix(path, "dta")+"csv")...)
		})
	}
}

func TestStataFilesGiveTheirVariablesLabels(t *testing.T) {
	for file, want := range map[string]string{"stata4_114.dta": "A fully labeled variable.", "stata14_118.dta": "Here are some things", "stata14_be_119.dta": "Here are some things"} {
		read, err := Read(testkit.Shared(t, "formats", "stata", file), Options{}, Request{})
		if err != nil || read.Columns[0].Label != want {
			t.Errorf("%s: %v, with %+v", file, err, read)
		}
	}
}

func TestPlainFilesAreReadAsTheyStand(t *testing.T) {
	files, _ := filepath.Glob(testkit.Shared(t, "data", "*.csv"))
	for _, path := range files {
		if info, _ := os.Stat(path); info.Size() > 150_000 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			got, err := Read(path, Options{}, Request{})
			wantColumns(t, got, err, plainColumns(t, path)...)
			if len(got.Notes) > 0 {
				t.Errorf("a clean file has the notes %q", got.Notes)
			}
		})
	}
}
