package simulate

import (
	"io"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
)

// open reserves a folder for one of the shipped studies.
func open(t *testing.T, name, dir string, overrides ...string) *Study {
	t.Helper()
	settings, err := prepare.ReadConfig(testkit.Root("configs", "simulate-"+name+".toml"), overrides)
	if err != nil {
		t.Fatal(err)
	}
	study, err := Open(settings, Options{Dir: dir, Display: progress.New(io.Discard)})
	if err == nil {
		err = study.Reserve()
	}
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func finish(t *testing.T, study *Study, threads int) Summary {
	t.Helper()
	if _, err := study.Run(t.Context(), Whole, threads); err != nil {
		t.Fatal(err)
	}
	return study.Summarise()
}

func first[T ModelSummary | ParameterFigures | EfficiencyFigures | TestFigures](t *testing.T, items []T, matches func(T) bool) T {
	t.Helper()
	at := slices.IndexFunc(items, matches)
	if at < 0 {
		t.Fatalf("the summary lacks a %T", *new(T))
	}
	return items[at]
}

func parameterOf(t *testing.T, m ModelSummary, name string) ParameterFigures {
	t.Helper()
	return first(t, m.Parameters, func(p ParameterFigures) bool { return p.Name == name })
}

func modelOf(t *testing.T, s Summary, name string) ModelSummary {
	t.Helper()
	return first(t, s.Models, func(m ModelSummary) bool { return m.Name == name })
}
