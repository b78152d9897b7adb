package main

import (
	"slices"
	"testing"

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
