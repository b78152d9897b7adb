//go:build long && unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestEveryExampleConvergesWithDefaultChains(t *testing.T) {
	paths, err := filepath.Glob(testkit.Root("configs", "*.toml"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no examples (error %v)", err)
	}
	expected := map[string][]string{
		// It frees cor[noise:u], to set it beside the restricted fit.
		"ml-full": {"correlated: only functional form"},
		// It shows a model without firm effects going wrong, on data whose permanent inefficiency is small beside them.
		"components": {"no-effects: the posterior of the inefficiency equation", "components: the data say little about the level"},
		// The paper's own posterior is that wide.
		"rice": {"invariant-uncorrelated and varying-uncorrelated: mean_permanent_efficiency may be anything"},
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".toml")
		if strings.HasPrefix(name, "simulate-") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			args := []string{"run", path, "--out", filepath.Join(t.TempDir(), "run")}
			if name == "rice" {
				args = append(args, "--set", "data.file="+testkit.Shared(t, "data", "rice.csv"))
			}
			for line := range strings.Lines(startProcess(t, args...).expect(t, statusDone).output.String()) {
				isExpected := slices.ContainsFunc(expected[name], func(start string) bool { return strings.HasPrefix(line, "warning: "+start) })
				if strings.HasPrefix(line, "warning:") && !isExpected {
					t.Error(line)
				}
			}
		})
	}
}

// Freeing that correlation gives the posterior a long, narrow neck.
func TestTheFullExampleConvergesWithoutItsRestriction(t *testing.T) {
	p := startProcess(t, "run", testkit.Root("configs", "full.toml"), "--out", filepath.Join(t.TempDir(), "run"), "--set", "models.endogenous.uncorrelated=[]")
	if !strings.Contains(p.expect(t, statusDone).output.String(), "only functional form") {
		t.Errorf("it gave no warning of functional form:\n%s", &p.output)
	}
}

// follow runs a tutorial's config and commands as they stand in it, and finds each claim in what they print or write.
func follow(t *testing.T, tutorial, config, data string, claims []string, written ...string) {
	source := testkit.Shared(t, "data", data)
	page, err := os.ReadFile(testkit.Root("docs", tutorial))
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile(config, regexp.MustCompile("(?s)```toml\n(.*?)```").FindSubmatch(page)[1], 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(source, data); err != nil {
		t.Fatal(err)
	}
	printed := ""
	for _, command := range regexp.MustCompile(`(?m)^bsfa (.*)$`).FindAllSubmatch(page, -1) {
		printed += startProcess(t, strings.Fields(strings.ReplaceAll(string(command[1]), "'", ""))...).expect(t, statusDone).output.String()
	}
	for _, path := range written {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		printed += string(text)
	}
	for _, claim := range claims {
		if !regexp.MustCompile(claim).MatchString(printed) {
			t.Errorf("the output no longer has %q", claim)
		}
	}
}

func TestTutorial(t *testing.T) {
	follow(t, "tutorial.md", "farms.toml", "rice.csv", []string{
		`all 344 used`, `beta\[log\(NPK\)\] +0\.2[01]\d .* 0\.2[01]\d .* 0\.075`, `Mean efficiency +0\.8[01]\d .*0\.6[34]\d .*0\.827`,
		`Endogeneity test, p +0\.076`, `permanent +2 .* -3[01]\.\d +14\.`, `permanent: .* skewness within firms`,
	})
}

func TestTheRailwaysTutorial(t *testing.T) {
	const tables = "runs/railways/report.tables/"
	follow(t, "tutorial-railways.md", "railways.toml", "swissrailways.csv", []string{
		`free: .*not concave in prices in 100\.0%`, `not rising in log\(PE\) in 2\d\.\d%`, `loss,1[67]\.`,
		`returns to density,3\.0\d*,2\.[56]\d*,3\.[56]`, `returns to scale,1\.5\d*,1\.3\d*,1\.8`,
		`regular: permanent inefficiency makes up anything from [01]% to (99|100)%`, `free: .* no firm effects`,
		`Mean efficiency +0\.63\d .*0\.7[0-4]\d .*0\.6[23]\d`, `regular,no_effects,566,[^,]+,0\.99`, `T in 39 rows`, `(?m)^\d+,51,97,T,`,
		`ln Passenger km`, `\\infty`,
	}, "runs/railways/regular/imposed.csv", tables+"regular-elasticities.csv", tables+"correlations.csv", "1997.csv", "first-order.tex")
}
