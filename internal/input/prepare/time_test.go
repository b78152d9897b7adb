package prepare

import (
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
)

func TestEveryUseOfTimePrintsItsStep(t *testing.T) {
	const fifths = "firm,year,y,x a,1990,1,2 a,1995,2,3 a,2000,4,4 b,1990,3,1 b,1995,2,7"
	const fiscal = "firm,year,y,x a,2001-06-30,1,2 a,2002-06-30,2,3 b,2001-12-31,3,1 b,2002-12-31,2,7"
	decay := config.Model{Frontier: "y ~ x", Likelihood: config.Likelihood{TimeDecay: true}}
	for _, c := range []struct {
		lines          string
		spec           config.Model
		note, warnings string
	}{
		{fifths, config.Model{Frontier: "y ~ x"}, "", ""},
		{fifths, config.Model{Frontier: "y ~ lag(x)"}, "One period is a step of 5 in year: lag() counts periods.", ""},
		{fifths, config.Model{Frontier: "y ~ year"}, "One period is a step of 5 in year: in a formula year is the file's own number, which rises by 5 in a period.", ""},
		{fiscal, decay, "One period is a step of 6 months in year: time_decay is a rate per period.", "time_step"},
	} {
		model, err := csvModel(t, c.lines, panel, c.spec)
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(model.Findings.Notes, " "); notes != c.note || warningCodes(model) != c.warnings {
			t.Errorf("%s: got %+v", c.spec.Frontier, model.Findings)
		}
	}
}
