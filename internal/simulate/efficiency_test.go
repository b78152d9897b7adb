package simulate

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
	"github.com/bsfa-go/bsfa/models"
)

func TestEfficiencyIsJudgedInTheRowsThatAFitUsedAndThatHaveATruth(t *testing.T) {
	u := []float64{9, -math.Log(0.2), math.NaN(), -math.Log(0.5), -math.Log(0.8)}
	data := &table.Table{Columns: []table.Column{{Name: generate.TrueInefficiency, Numbers: u}}}
	got := map[string]float64{}
	for _, figure := range judgeEfficiency([]models.Column{
		{Name: "efficiency", Values: []float64{0.3, 0, 0.9, 0.6}},
		{Name: "lower", Values: []float64{0.1, 0, 0.6, 0.5}},
		{Name: "upper", Values: []float64{0.4, 0, 1, 0.9}},
		{Name: "inefficiency", Values: []float64{u[1] + 1, 0, u[3] - 1, u[4] + 3}},
		{Name: "efficiency_jlms", Values: []float64{0.1, 0, 0.2, 0.3}},
	}, []int{2, 3, 4, 5}, data) {
		got[figure.Name] = figure.Value
	}
	want := map[string]float64{
		"true_mean_efficiency": 0.5, "mean_efficiency": 0.6, "bias_efficiency": 0.1, "mse_efficiency": 0.07, "pearson": 0.5, "spearman": 0.5,
		"coverage": 2.0 / 3, "bias_u": 1, "mse_u": 11.0 / 3, "mean_efficiency_jlms": 0.2, "pearson_jlms": 1,
	}
	for name, value := range want {
		if !(math.Abs(got[name]-value) < 1e-12) || len(got) != len(want) {
			t.Errorf("%s is %v among %d figures, want %v", name, got[name], len(got), value)
		}
	}
}

func TestTotalEfficiencyIsScoredFirst(t *testing.T) {
	data := &table.Table{Rows: 2, Columns: []table.Column{
		{Name: generate.TrueInefficiency, Numbers: []float64{0.1, 0.2}}, {Name: generate.TrueTotal, Numbers: []float64{-math.Log(0.5), -math.Log(0.7)}}}}
	figures := judgeEfficiency([]models.Column{{Name: "efficiency", Values: []float64{0.9, 0.8}}, {Name: "efficiency_total", Values: []float64{0.6, 0.7}}}, []int{1, 2}, data)
	if bias := figures[2]; bias.Name != "bias_efficiency_total" || math.Abs(bias.Value-0.05) > 1e-12 {
		t.Errorf("got %v", figures)
	}
}
