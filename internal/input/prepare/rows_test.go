package prepare

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// untidy is out of order. Firm 10 lacks 2003, and firm 9 lacks its x of 2003.
const untidy = `firm,year,y,x,n,town
	10,2004,1,4,1,b   9,2002,2,20,2,a   10,2001,3,1,1,b   9,2001,4,10,1,a   10,2002,5,2,3,b   9,2003,6,NA,1,a
	9,2004,7,40,1,a   10,2005,8,5,0,b   NA,2003,9,7,1,c   9,2005,10,50,1,c  11,2002,11,0,1,c`

func TestLagsThenWhereThenMissingThenMeans(t *testing.T) {
	data := config.Data{ID: "FIRM", Time: "year", Where: "year >= 2002"}
	model, err := csvModel(t, untidy, data, config.Model{Frontier: "y ~ log(x) + lag(x) + mean(x)", Cluster: "town"}, "N")
	if err != nil {
		t.Fatal(err)
	}
	s := model.Sample
	for name, pair := range map[string][2]any{
		"rows":     {s.Row, []int{2, 5, 8, 10}},
		"lag":      {s.Frontier[2].Values, []float64{10, 1, 4, 40}},
		"mean":     {s.Frontier[3].Values, []float64{35, 3.5, 3.5, 35}},
		"ids":      {s.FirmIDs, []string{"9", "10"}},
		"firms":    {s.Firm, []int{0, 1, 1, 0}},
		"periods":  {s.Period, []int{0, 0, 1, 1}},
		"the gap":  {s.Periods[1].Time - s.Periods[0].Time, 3.0},
		"clusters": {s.Cluster, []int{0, 1, 1, 2}},
		"input":    {s.Inputs[len(s.Inputs)-1], models.Input{Name: "N", Values: []float64{2, 3, 0, 1}}},
		"defaults": {slices.Concat(s.Inefficiency, s.InefficiencyMean, s.Noise).Names(), []string{"const", "const"}},
		"dropped": {model.Dropped, []Drop{
			{"outside where (year >= 2002)", 2, []int{3, 4}},
			{"firm is missing", 1, []int{9}},
			{"x is missing", 1, []int{6}},
			{"no lag: the firm has no row the period before", 2, []int{1, 11}},
			{"no lag: x is missing the period before", 1, []int{7}},
		}},
	} {
		if diff := cmp.Diff(pair[1], pair[0]); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestLagsOfShuffledPanelsWithGaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for lag := 1; lag <= 4; lag++ {
		// Each row's x spells its firm and year, as 100*firm + year.
		var firm, year, x []float64
		for _, cell := range rng.Perm(300)[:200] {
			firm, year, x = append(firm, float64(cell/10)), append(year, float64(cell%10)), append(x, float64(100*(cell/10)+cell%10))
		}
		data := &table.Table{Rows: len(x), Columns: []table.Column{{Name: "firm", Numbers: firm}, {Name: "year", Numbers: year}, {Name: "x", Numbers: x}}}
		sample, err := FromTable(data, panel, config.Model{Frontier: "x ~ lag(x, " + strconv.Itoa(lag) + ")"})
		if err != nil {
			t.Fatal(err)
		}
		var want []float64
		for _, value := range x {
			if slices.Contains(x, value-float64(lag)) {
				want = append(want, value-float64(lag))
			}
		}
		if got := sample.Frontier[1].Values; !slices.Equal(got, want) {
			t.Errorf("lag %d gives %v, want %v", lag, got, want)
		}
	}
}

func TestWholeWeightsGiveTheDesignOfRepeatedRows(t *testing.T) {
	spec := config.Model{Frontier: "y ~ translog(x, centre = true) + mean(x)"}
	repeated, err := csvModel(t, "firm,y,x 1,1,1 1,2,4 2,3,9 1,2,4 1,2,4", config.Data{ID: "firm"}, spec)
	if err != nil {
		t.Fatal(err)
	}
	spec.Weights = "n"
	weighted, err := csvModel(t, "firm,y,x,n 1,1,1,1 1,2,4,3 2,3,9,1 2,4,7,0", config.Data{ID: "firm"}, spec)
	if err != nil {
		t.Fatal(err)
	}
	for j, term := range weighted.Sample.Frontier {
		if diff := cmp.Diff(repeated.Sample.Frontier[j].Values[:3], term.Values, cmpopts.EquateApprox(1e-14, 0)); diff != "" {
			t.Errorf("%s: %s", term.Name, diff)
		}
	}
	if diff := cmp.Diff([]Drop{{"the weight n is zero", 1, []int{4}}}, weighted.Dropped); diff != "" {
		t.Error(diff)
	}
}

func TestWithoutAnIDEachRowIsAFirm(t *testing.T) {
	model, err := csvModel(t, untidy, config.Data{Where: "x > 9"}, config.Model{Frontier: "y ~ mean(x)"})
	if err != nil {
		t.Fatal(err)
	}
	if s := model.Sample; s.HasID || s.Periods != nil || !slices.Equal(s.FirmIDs, []string{"2", "4", "7", "10"}) || warningCodes(model) != "mean_of_one_row" {
		t.Errorf("got firms %v and warnings %q", s.FirmIDs, warningCodes(model))
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	const twice = untidy + " 9,2001,12,3,-1,d"
	outsideD := config.Data{ID: "firm", Time: "year", Where: `town != "d"`}
	for _, c := range []struct {
		lines string
		data  config.Data
		spec  config.Model
		want  string
	}{
		{twice, panel, config.Model{Frontier: "y ~ x"}, "farms.csv: rows 4 and 12 both have firm = 9 and year = 2001"},
		{twice, outsideD, config.Model{Frontier: "y ~ lag(x)"}, "rows 4 and 12 both have"},
		{untidy, panel, config.Model{Frontier: "y ~ x", Inefficiency: "~ log(x)"}, "inefficiency: log(x) has no value in row 11 of"},
		{twice, config.Data{}, config.Model{Frontier: "y ~ x", Weights: "n"}, "weights: n is negative or infinite in row 12"},
		{untidy, config.Data{ID: "firm"}, config.Model{Frontier: "y ~ lag(x)"}, "needs both id and time"},
		{untidy, panel, config.Model{Frontier: "y ~ lag(x, 5)"}, "none of the 11 rows"},
		{untidy, config.Data{Where: "year > 2005"}, config.Model{Frontier: "y ~ x"}, "data.where: year > 2005 holds in none"},
		{untidy, config.Data{ID: "frim"}, config.Model{Frontier: "y ~ x"}, "data.id: "},
		{untidy, config.Data{ID: "firm", Time: "FIRM"}, config.Model{Frontier: "y ~ x"}, "the id too"},
		{untidy, panel, config.Model{Frontier: "y ~ x", Noise: "~ 0"}, "noise: has no terms"},
		{untidy, panel, config.Model{Frontier: "y ~ x", Noise: "y ~ x"}, "only the frontier has an outcome"},
	} {
		_, err := csvModel(t, c.lines, c.data, c.spec)
		wantFault(t, err, c.want)
	}
	if _, err := csvModel(t, twice, outsideD, config.Model{Frontier: "y ~ x"}); err != nil {
		t.Errorf("a repeat that where leaves out is refused: %v", err)
	}
}

func BenchmarkSampleOfTwoMillionRows(b *testing.B) {
	data := randomTable(400_000, "y", "K", "L", "M", "z", "w1", "w2")
	spec := config.Model{
		Frontier: "log(y) ~ translog(log(K), log(L), log(M), centre = true)", Inefficiency: "~ mean(log(K)) + z",
		Endogenous: []string{"log(L)"}, Instruments: []string{"log(w1)", "log(w2)"},
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := FromTable(data, panel, spec); err != nil {
			b.Fatal(err)
		}
	}
}

func TestDoubtsAboutLabelsStayWithTheFitsThatUseThem(t *testing.T) {
	const lines = "firm,region,y,x 1.2E+11,North,1,2 b,north,2,3 c,South,4,4 d,South,3,1"
	for _, c := range []struct {
		data               config.Data
		frontier, warnings string
	}{
		{config.Data{}, "y ~ x", ""},
		{config.Data{}, "y ~ factor(region)", "similar_labels"},
		{config.Data{Where: "region != 'North'"}, "y ~ x", "similar_labels"},
		{config.Data{ID: "firm"}, "y ~ x", "rounded_labels"},
	} {
		model, err := csvModel(t, lines, c.data, config.Model{Frontier: c.frontier})
		if err != nil {
			t.Fatal(err)
		}
		if got := warningCodes(model); got != c.warnings {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
