package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

type csvRow map[string]string

func (r csvRow) number(column string) float64 {
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// readByKey reads a CSV whose rows differ in id and time.
func readByKey(t *testing.T, path string) map[[2]string]csvRow {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := map[[2]string]csvRow{}
	for _, record := range records[1:] {
		row := csvRow{}
		for j, name := range records[0] {
			row[name] = record[j]
		}
		rows[[2]string{row["id"], row["time"]}] = row
	}
	return rows
}

// fitAndPredict fits a model to a simulated panel, and scores a file of those of its rows that keep allows.
func fitAndPredict(t *testing.T, data, where, model string, keep func(id, time int) bool) (fitted, scored map[[2]string]csvRow) {
	t.Helper()
	dir, data := t.TempDir(), testkit.Root("testdata", "data", data)
	text, err := os.ReadFile(data)
	if err != nil {
		t.Fatal(err)
	}
	lines := slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool {
		var id, time int
		_, err := fmt.Sscanf(line, "%d,%d", &id, &time)
		return err == nil && !keep(id, time)
	})
	config := fmt.Sprintf("[data]\nfile = %q\nid = 'id'\ntime = 'time'\nwhere = %q\n[chains]\ncount = 2\nwarmup = 300\ndraws = 500\n[models.m]\n%s", data, where, model)
	for name, content := range map[string]string{"study.toml": config, "new.csv": strings.Join(lines, "\n")} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	in := func(name string) string { return filepath.Join(dir, name) }
	startProcess(t, "run", in("study.toml"), "--out", in("run")).expect(t, statusDone, statusNotConverged)
	startProcess(t, "predict", in("run"), in("new.csv"), "--out", in("scores.csv"), "--draws", "399").expect(t, statusDone, statusNotConverged)
	return readByKey(t, in("run/m/efficiency.csv")), readByKey(t, in("scores.csv"))
}

// One period alone has other means, no lags and one level of a factor, so all must come from the fit.
func TestPredictGivesFittedRowsTheirEfficiencyBack(t *testing.T) {
	testkit.Slow(t)
	const endogenous = "\nendogenous = ['x2']\ninstruments = ['iv1', 'iv2']"
	for name, c := range map[string]struct {
		data, model string
		tolerance   float64
	}{
		"centres, levels and a lag": {"sim-panel.csv", "kind = 'ml-panel'\nfrontier = 'y ~ translog(x1, x2, centre = true) + factor(time) + lag(x1) + I(x1^3 + w1)'" + endogenous, 1e-9},
		"decay and a numeraire":     {"sim-panel.csv", "kind = 'ml-panel'\ntype = 'cost'\ntime_decay = true\nfrontier = 'cost ~ translog(x1, prices = c(x2), numeraire = w1)'", 1e-9},
		"firm means":                {"sim-panel.csv", "kind = 'ml-pooled'\nfrontier = 'y ~ x1 + x2'\ninefficiency = '~ z1 + mean(x2)'\nnoise = '~ w1'", 1e-9},
		"a distance function": {"sim-panel.csv", "kind = 'ml-panel'\ntype = 'input-distance'\nfrontier = '~ translog(y, x1, x2, centre = true)'\n" +
			"roles = { outputs = ['y'], inputs = ['x1', 'x2'] }" + endogenous, 1e-9},
		"neighbours": {"sim-spatial.csv", "kind = 'ml-spatial'\nfrontier = 'y ~ x1 + x2'\nlag_regressors = ['x1']\n" +
			"neighbours = { latitude = 'lat', longitude = 'lon', nearest = 4 }" + endogenous, 1e-9},
		"fixed effects":      {"sim-components.csv", "kind = 'ml-components'\nfirm_effects = 'fixed'\nfrontier = 'y_fixed ~ x1 + x2'\ntransient = '~ z2'", 1e-6},
		"four components":    {"sim-components.csv", "kind = 'ml-components'\nfrontier = 'y_het ~ x1 + x2'\npermanent = '~ z1'", 1e-6},
		"a law, and a bound": {"sim-panel.csv", "kind = 'ml-panel'\ndistribution = 'rayleigh'\nfrontier = 'y ~ x1 + x2'\nimpose = ['beta[x1] <= 0.3']", 1e-6},
		// Both sides have Monte Carlo error.
		"a posterior": {"sim-panel.csv", "kind = 'mundlak'\nfrontier = 'y ~ x1 + x2'\ninefficiency = '~ mean(x2)'", 0.015},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fitted, scored := fitAndPredict(t, c.data, "id <= 90", c.model, func(id, time int) bool { return time == 4 && id <= 90 })
			count := 0
			for key, want := range fitted {
				if got := scored[key]; key[1] == "4" && want["firm_effect"] != "" && !(math.Abs(got.number("firm_effect")-want.number("firm_effect")) < 0.05) {
					t.Errorf("firm %s: the firm effect is %s in the fit, and predict gives %v", key[0], want["firm_effect"], got)
				}
				for _, column := range []string{"efficiency", "efficiency_total"} {
					// The fit holds no lag for a firm whose period before was not fitted.
					if key[1] != "4" || want[column] == "" || strings.Contains(c.model, "lag(") && fitted[[2]string{key[0], "3"}] == nil {
						continue
					}
					count++
					if got := scored[key]; !(math.Abs(got.number(column)-want.number(column)) < c.tolerance) || got["outside_range"] != "" {
						t.Fatalf("firm %s: %s is %s in the fit, and predict gives %v", key[0], column, want[column], got)
					}
				}
			}
			if count < 20 {
				t.Errorf("only %d figures were compared", count)
			}
		})
	}
}

// The data have beta = (2, 0.4, 0.5). Firms over 150 are new, and so are the others' last periods.
func TestPredictedIntervalsCoverRowsThatWereHeldOut(t *testing.T) {
	const model = "kind = 'ml-panel'\nfrontier = 'y ~ x1 + x2'\ninefficiency = '~ z1 + z2'\nendogenous = ['x2', 'z2']\ninstruments = ['iv1', 'iv2', 'iv3']"
	_, scored := fitAndPredict(t, "sim-panel.csv", "id <= 150 & time <= 6", model, func(id, time int) bool { return id > 150 || time > 6 })
	truth := readByKey(t, testkit.Root("testdata", "data", "sim-panel.csv"))
	var efficiency, frontier float64
	for key, row := range scored {
		covers := func(column string, value float64) float64 {
			if row.number(column+"_lower") <= value && value <= row.number(column+"_upper") {
				return 1 / float64(len(scored))
			}
			return 0
		}
		efficiency += covers("efficiency", math.Exp(-truth[key].number("true_u")))
		frontier += covers("frontier", 2+0.4*truth[key].number("x1")+0.5*truth[key].number("x2"))
	}
	// A firm's rows hit or miss together, so the binomial's sd is that of 200 firms: 0.015.
	if len(scored) != 799 || efficiency < 0.91 || efficiency > 0.99 || frontier < 0.8 {
		t.Errorf("of %d rows, the intervals cover %.3f of efficiencies and %.3f of frontiers", len(scored), efficiency, frontier)
	}
}

// The constant and z1 are absorbed. The trend is far from 0, so its slope's error is all in the effects.
func TestAFirmsOwnFrontierUnderFixedEffectsLeavesOnlyNoiseAndInefficiency(t *testing.T) {
	truth := readByKey(t, testkit.Root("testdata", "data", "sim-components.csv"))
	for outcome, model := range map[string]string{"y_fixed": "kind = 'ml-components'", "y_scaled": "kind = 'ml-panel'\ninefficiency = '~ z2'"} {
		model += "\nfirm_effects = 'fixed'\nfrontier = '" + outcome + " ~ z1 + x1 + x2 + I(time + 2000)'"
		fitted, scored := fitAndPredict(t, "sim-components.csv", "id <= 40", model, func(id, _ int) bool { return id <= 40 })
		mean, square := 0.0, 0.0
		for key, row := range fitted {
			noise := truth[key].number(outcome) - scored[key].number("frontier") - scored[key].number("firm_effect") + row.number("inefficiency")
			mean, square = mean+noise/float64(len(fitted)), square+noise*noise/float64(len(fitted))
		}
		// The noise has an sd of 0.2, and a mean of 0 in each firm.
		if !(math.Abs(mean) < 0.01 && square < 0.04) {
			t.Errorf("%s: what is left has the mean %g and the mean square %g", outcome, mean, square)
		}
	}
}
