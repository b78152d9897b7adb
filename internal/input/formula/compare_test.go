package formula

import (
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

func TestComparisonsGoByWhatTheFileHolds(t *testing.T) {
	single := func(x float32) float64 { return float64(x) }
	const long = 906000000000000000
	read := &table.Table{Rows: 3, Header: []string{"share", "id"}, Columns: []table.Column{
		{Name: "share", Numbers: []float64{0, single(0.3), single(0.7)}, Precision: table.Single},
		{Name: "id", Numbers: []float64{long, long, -long}},
		{Name: "id", Text: []string{"906000000000000001", "906000000000000002", "-906000000000000002"}},
	}}
	data := &Data{Table: read, Earlier: func(int) []int { return []int{-1, 0, 1} }}
	split := func(text string) ([]int, error) {
		c, err := ParseCondition(text, func(name string) (string, error) { return name, nil })
		if err != nil {
			t.Fatal(err)
		}
		if asText := slices.ContainsFunc(c.Uses(), func(use Use) bool { return use.AsText }); asText != strings.Contains(text, "906") {
			t.Errorf("%s: read as text %v", text, asText)
		}
		holds, _, _, err := c.Split(data)
		return holds, err
	}
	for text, want := range map[string][]int{
		"share == 0.3": {1}, "share <= 0.3": {0, 1}, "0.7 <= share": {2}, "share %in% c(0.7, 0.3)": {1, 2}, "share < 1e-60": {0}, "lag(share) == 0.3": {2},
		"id != 906000000000000002": {0, 2}, "906000000000000001 < id": {1}, "lag(id) == 906000000000000001": {1},
		"id %in% c(906000000000000001, -906000000000000002, -906000000000000003)": {0, 2}, "id > 9e17": {0, 1},
	} {
		if got, err := split(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s holds in %v, want %v (%v)", text, got, want, err)
		}
	}
	if _, err := split("id == lag(id)"); err == nil || !strings.Contains(err.Error(), "over 15 digits") {
		t.Errorf("got %v", err)
	}
}

func TestAPriceIsCentredLessItsNumeraire(t *testing.T) {
	_, b := mustBuild(t, "y ~ translog(a, prices = c(b), numeraire = c + z10, centre = true)")
	want := []Centre{{"a", 4}, {"b-(c+z10)", -16.0 / 6}}
	if !slices.Equal(b.Centres, want) || !strings.Contains(strings.Join(b.Notes, ""), "b-(c+z10) is centred at its mean, -2.6666667") {
		t.Errorf("got %v and %q", b.Centres, b.Notes)
	}
}
