//go:build long && unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestEveryExampleConvergesWithDefaultChains(t *testing.T) {
	paths, err := filepath.Glob(testkit.Root("configs", "*.toml"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no examples (error %v)", err)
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
			// This one example frees cor[noise:u], to set it beside the restricted fit.
			const expected = "warning: correlated: only functional form"
			if p := startProcess(t, args...).expect(t, statusDone); strings.Count(p.output.String(), "warning:") > strings.Count(p.output.String(), expected) {
				t.Errorf("it gave a warning:\n%s", &p.output)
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

// The tutorial's config and commands are run as they stand in it.
func TestTutorial(t *testing.T) {
	rice := testkit.Shared(t, "data", "rice.csv")
	page, err := os.ReadFile(testkit.Root("docs", "tutorial.md"))
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	config := regexp.MustCompile("(?s)```toml\n(.*?)```").FindSubmatch(page)
	if err := os.WriteFile("farms.toml", config[1], 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(rice, "rice.csv"); err != nil {
		t.Fatal(err)
	}
	printed := ""
	for _, command := range regexp.MustCompile(`(?m)^bsfa (.*)$`).FindAllSubmatch(page, -1) {
		printed += startProcess(t, strings.Fields(string(command[1]))...).expect(t, statusDone).output.String()
	}
	for _, claim := range []string{
		`all 344 used`, `beta\[log\(NPK\)\] +0\.2[01]\d .* 0\.2[01]\d .* 0\.075`, `Mean efficiency +0\.8[01]\d .*0\.6[34]\d .*0\.827`,
		`Endogeneity test, p +0\.076`, `permanent +2 .* -3[01]\.\d +14\.`, `permanent: .* skewness within firms`,
	} {
		if !regexp.MustCompile(claim).MatchString(printed) {
			t.Errorf("the output no longer has %q", claim)
		}
	}
}
