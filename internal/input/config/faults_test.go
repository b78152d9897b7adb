package config

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func wantFault(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !problem.IsInput(err) || !strings.Contains(filepath.ToSlash(err.Error()), part) {
			t.Errorf("got %v, want a fault in the input with %q", err, part)
		}
	}
}

func TestFaultsHaveTheirLineAndRemedy(t *testing.T) {
	// Each text starts at line 4.
	const model = "[models.m]\nkind = 'mundlak'\nfrontier = 'y ~ x'\n"
	for text, want := range map[string][]string{
		"ineficiency = '~ z'":                     {`studies/s.toml:4: models.m.ineficiency: unknown key; did you mean "inefficiency"?`},
		"Type = 'cost'":                           {":4:", `did you mean "type"?`},
		"type = 'costs'":                          {":4:", `did you mean "cost"?`},
		"seed = 3":                                {":4:", "belongs under [chains]"},
		"type = cost":                             {":4:", "text goes in quotes"},
		"type = “cost”":                           {":4:", "straight quotes"},
		"type = 'cost\n":                          {":4:"},
		"kind = 'full'":                           {":4:", "already been defined"},
		"endogenous = ['x']":                      {":4:", "no use for this key, which is for full, ml-spatial"},
		"type =\u00a0'cost'":                      {":4:", "no-break space"},
		"restriction = [\n'a',\n'b',\n]":          {":4:", `did you mean "restrictions"?`},
		"nose = '''~ a +\nb +\nc'''":              {":4:"},
		"power = 1":                               {":4:", "only transform"},
		"transform = 'box-cox'":                   {":4:", "needs its power"},
		"[models.n]\nkind = 'mundlack'":           {":5:", `did you mean "mundlak"?`},
		"[models.n]\nknid = 'full'":               {":5:", `did you mean "kind"?`},
		"[models.n]\nkind = 'full'":               {":4:", "needs a frontier"},
		"[models.n]":                              {":4:", "needs a kind; choose from mundlak"},
		"[models.M]":                              {":4:", "only in letter case"},
		"[models.'../up']":                        {":4:", "becomes a folder's"},
		"[models.'run.json']":                     {":4:", "becomes a folder's"},
		"[models.Aux]":                            {":4:", "Windows"},
		"[chain]\ndraws = 1":                      {":4:", `did you mean "chains"?`},
		"[[chains]]":                              {"needs a table, not a list"},
		"[defaults]\nnoise = 1\nnosie = '~ z'":    {":6:", `did you mean "noise"?`},
		"[chains]\ndraws = -1":                    {":5:", "at least 1"},
		"[chains]\ndraws = 1.5":                   {":5:", "whole number"},
		"[chains]\ndraws = '5000'":                {":5:", `not the text "5000"`},
		"[chains]\ncount = 1e12":                  {":5:", "at most 1000"},
		"[chains]\nseed = 1e30":                   {":5:", "whole number"},
		"[chains]\ntarget_ess = nan":              {":5:", "finite"},
		"[chains]\ntarget_ess = 1e300":            {":5:", "at most"},
		"[chains]\nmax_time = 8":                  {":5:", `"8h"`},
		"[chains]\nmax_time = '08:00:00'":         {":5:", `"8h"`},
		"[chains]\nlatent_thin = 6000":            {":5:", "none would be kept"},
		"[data]\n" + `file = "C:\data\rice.csv"`:  {":5:", "single quotes"},
		"[data]\n" + `file = "C:\temp\rice.csv"`:  {":5:", "single quotes"},
		"priors.gama = { family = 'flat' }":       {":4:", `did you mean "gamma"?`},
		"priors.beta = 'flat'":                    {":4:", "needs a table such as"},
		"priors.beta = { mean = 0, sd = 1 }":      {":4:", `needs family = "normal" or "flat"`},
		"priors.beta = { famly = 'flat' }":        {":4:", `did you mean "family"?`},
		"priors.beta = { family = 'Normal' }":     {":4:", `did you mean "normal"?`},
		"priors.beta = { family = 'normal' }":     {":4:", "needs sd, variance or covariance"},
		"priors.beta = { family = 'flat', sd=1 }": {":4:", "nothing but its family"},
		"priors.lambda = { family = 'gamma' }":    {":4:", "lambda_precision"},
		"priors.median_efficiency = 87":           {":4:", "between 0 and 1"},

		"priors.beta = { family = 'normal', sd = -1 }":                     {":4: models.m.priors.beta.sd: must be above 0"},
		"priors.beta = { family = 'normal', sd = 1, variance = 1 }":        {":4:", "either sd or variance"},
		"priors.beta = { family = 'normal', sd = 1, mean = inf }":          {":4:", "finite"},
		"priors.beta = { family = 'normal', sd = 1, mean = [] }":           {":4:", "empty list"},
		"priors.beta = { family = 'normal', covariance = [1, 2] }":         {":4:", "square matrix"},
		"priors.delta = { family = 'gamma', shape = 1, rate = 1 }":         {":4:", "no such prior"},
		"priors.rate = { family = 'gamma', shape = 1, scale = 1 }":         {":4:", "1/scale"},
		"priors.rate = { family = 'gamma', shape = 1 }":                    {":4:", "needs rate"},
		"\n[defaults.priors]\nlambda = {family='uniform',lower=2,upper=1}": {":6: defaults.priors.lambda (in model m):"},
	} {
		t.Run(text, func(t *testing.T) {
			_, err := read(t, model+text)
			wantFault(t, err, want...)
		})
	}
}

func TestFaultsOfTheWholeFile(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "has no model",
		"[models]\nkind = 'mundlak'":         "each model is a table",
		"farm,year\n1,2\n":                   "bsfa init",
		"\xff\xfe[\x00m":                     "not UTF-8",
		"[\x00m\x00":                         "not UTF-8",
		"# caf\xe9":                          "not UTF-8",
		"a b\n" + strings.Repeat("0.5 ", 40): "bsfa init",
		strings.Repeat("#", 1<<20+1):         "limit of 1 MiB",
	} {
		_, err := read(t, text)
		wantFault(t, err, want)
	}
	_, err := Read("absent.toml", nil, schemas)
	wantFault(t, err, "absent.toml: there is no such config file")
	_, err = Read("studies", nil, schemas)
	wantFault(t, err, "studies: cannot read")
}

func TestFaultsOfOverrides(t *testing.T) {
	for override, want := range map[string]string{
		"chains.draws":                 "write --set KEY=VALUE",
		"=1":                           "write --set KEY=VALUE",
		"chains.draw=1":                `--set chains.draw=1: chains.draw: unknown key; did you mean "draws"?`,
		"chains.draws=many":            "needs a number",
		"draws=1":                      "belongs under [chains]",
		"data.file.name=x":             "data.file is not a table",
		"models.ful.type=cost":         `did you mean "full"?`,
		"models.full.endogenous=[a,b]": "not a valid list",
		"models.full.priors.beta={a}":  "not a valid table",
	} {
		_, err := read(t, everything, override)
		wantFault(t, err, want)
	}
}

func TestAModelsFaultIsPlaced(t *testing.T) {
	study := mustRead(t, everything, "models.full.inefficiency=~ z")
	for key, want := range map[string]string{
		"priors.pi":    "studies/s.toml:44: models.full.priors.pi: wrong",
		"priors.gamma": "studies/s.toml:30: defaults.priors.gamma (in model full): wrong",
		"inefficiency": "--set models.full.inefficiency=~ z: models.full.inefficiency: wrong",
		"uncorrelated": "studies/s.toml:42: models.full.uncorrelated: wrong",
		"":             "studies/s.toml:42: models.full: wrong",
		"data.where":   "studies/s.toml:5: data.where: wrong",
	} {
		wantFault(t, study.Locate("full", problem.InKey(key, "wrong")), want)
	}
	_, err := study.Select([]string{"own", "inherit"})
	wantFault(t, err, `did you mean "inherits"?`)
}
