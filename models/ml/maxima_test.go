//go:build long

package ml_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

func dairyTranslog(t *testing.T, kind string) (config.Data, config.Model) {
	return config.Data{File: testkit.Shared(t, "data", "dairynorway.csv"), ID: "farmid", Time: "year"}, config.Model{
		Kind: kind, Frontier: "log(y1) ~ translog(log(x1), log(x2), log(x3), log(x4), log(x5), log(x6)) + year + year^2",
		Likelihood: config.Likelihood{Distribution: "truncated-normal"},
	}
}

// Only two of the fifteen starts reach this model's highest maximum.
func TestScatteredStartsFindTheHigherMaximum(t *testing.T) {
	data, spec := dairyTranslog(t, "ml-pooled")
	spec.Inefficiency, spec.InefficiencyMean, spec.Noise = "~ log(x1) + year", "~ log(x1) + year", "~ log(x1)"
	o := fit(t, spec, load(t, data, spec))
	if message := o.warning("local_maximum"); !strings.Contains(message, "867.28") || o.statistic("loglik") < 872.95 {
		t.Errorf("loglik %v: %s", o.statistic("loglik"), message)
	}
}

func TestTheWarningsStartValuesReachTheLocalMaximum(t *testing.T) {
	data, spec := dairyTranslog(t, "ml-panel")
	spec.TimeDecay = true
	sample := load(t, data, spec)
	boundary := fitAny(t, spec, sample)
	wantStop(t, boundary, "mu_unidentified", "half-normal")

	spec.Start = map[string]float64{}
	for _, match := range regexp.MustCompile(`"([^"]+)" = ([^, ]+)`).FindAllStringSubmatch(boundary.warning("local_maximum"), -1) {
		var err error
		if spec.Start[match[1]], err = strconv.ParseFloat(match[2], 64); err != nil {
			t.Fatal(err)
		}
	}
	local := fit(t, spec, sample)
	local.warning("local_maximum")
	if local.statistic("loglik") >= boundary.statistic("loglik") {
		t.Errorf("the local maximum %v is not below the boundary", local.statistic("loglik"))
	}
}
