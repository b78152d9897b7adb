package main

import (
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/run/study"
)

func TestTheModelsOfAReleasedFolderDescribeTheirEstimates(t *testing.T) {
	for _, stored := range must(store.Open("testdata/format-1"))(t).Models() {
		var want []string
		for _, estimate := range must(stored.Fit())(t).Estimates {
			want = append(want, estimate.Parameter)
		}
		if got := must(study.Describe(stored))(t).Layout().Names(); !slices.Equal(got, want) {
			t.Errorf("%s lists %q, want %q", stored.Spec.Name, got, want)
		}
	}
}

func TestResultsThatThisVersionCannotDescribeAreRefused(t *testing.T) {
	stored := must(store.Open("testdata/format-1"))(t).Models()[0]
	fit := must(stored.Fit())(t)
	slices.Reverse(fit.Estimates)
	if _, err := report.ModelOf(stored, must(study.Describe(stored))(t), fit); !problem.IsInput(err) {
		t.Errorf("estimates in another order give %v", err)
	}
	stored.Spec.Kind = "unheard-of"
	if _, err := study.Describe(stored); !problem.IsInput(err) {
		t.Errorf("an unknown kind gives %v", err)
	}
}
