package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestEveryConfigIsAProblem(t *testing.T) {
	configs, _ := filepath.Glob(testkit.Root("bench", "configs", "*.toml"))
	if len(configs) == 0 {
		t.Fatal("no configs")
	}
	for _, config := range configs {
		p, err := loadProblem(testkit.Root(), strings.TrimSuffix(filepath.Base(config), ".toml"), options{data: "real"})
		if err != nil || p.reference != nil && !(p.reference["beta[const]"].MCSE > 0) {
			t.Errorf("%s: reference %v, error %v", config, p.reference, err)
		}
		if _, err := os.Stat(p.data); err != nil && filepath.Base(filepath.Dir(p.data)) != "real" {
			t.Error(err)
		}
	}
}

func TestOnlyAndAllTheProblemsParametersCount(t *testing.T) {
	p := problem{reference: map[string]estimate{"a": {Mean: 1, MCSE: 0.03}, "b": {Mean: 2, MCSE: 0.03}}}
	m := measurement{estimates: map[string]estimate{"a": {1, 0.04, 900}, "b": {2.1, 0.04, 700}, "other": {0, 1, 5}}}
	if name, ess, err := m.slowest(p); name != "b" || ess != 700 || err != nil {
		t.Errorf("slowest = %s, %v, %v", name, ess, err)
	}
	if got := m.agreement(p); !strings.Contains(got, "within 2.0") {
		t.Error(got)
	}
	if name, _, _ := m.slowest(problem{}); name != "other" {
		t.Errorf("with no reference, slowest = %s", name)
	}
	delete(m.estimates, "a")
	if _, _, err := m.slowest(p); err == nil || !strings.Contains(m.agreement(p), "ANOTHER POSTERIOR") {
		t.Error("a missing parameter went unnoticed")
	}
}

func TestASeriesSumsEachParameterBeforeTakingTheSlowest(t *testing.T) {
	runs := series{
		{cpuSeconds: 1, estimates: map[string]estimate{"a": {ESS: 100}, "b": {ESS: 400}}},
		{cpuSeconds: 3, estimates: map[string]estimate{"a": {ESS: 300}, "b": {ESS: 100}}},
	}
	if cost, err := runs.cost(problem{}); cost != 4.0/400 || err != nil {
		t.Errorf("cost = %v, %v", cost, err)
	}
}

func TestStansSavedFiguresAreMarked(t *testing.T) {
	p := problem{reference: map[string]estimate{"a": {Mean: 1, MCSE: 0.03}}}
	for _, reused := range []bool{false, true} {
		output := fmt.Sprintf(`{"cpu_seconds": 2, "estimates": {"a": {"mean": 1.1, "mcse": 0.04, "ess": 700}}, "reused": %t}`, reused)
		m, err := readOutcome([]byte(output), p, 1000)
		if err != nil || m.cpuSeconds != 2 || !strings.Contains(m.remark, "within 2.0") || strings.Contains(m.remark, "NOT THIS RUN") != reused {
			t.Errorf("reused %t: %+v, %v", reused, m, err)
		}
	}
}
