package simulate

import (
	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/models"
)

// A savedFit is a Fit on disk. Gob matches fields by name, so none of these may be renamed.
type savedFit struct {
	Replication     int
	Status, Failure string
	Internal        bool
	Warnings        []string
	Estimates       []savedEstimate
	Tests           []savedTest
	Efficiency      []savedStatistic
}

type savedEstimate struct {
	Parameter string
	Interval  savedInterval
}

type savedInterval struct{ Estimate, SD, Lower, Upper float64 }

type savedTest struct {
	Name, Null   string
	Statistic, P float64
}

type savedStatistic struct {
	Name  string
	Value float64
}

func (f Fit) saved() savedFit {
	saved := savedFit{Replication: f.Replication, Status: string(f.Status), Failure: f.Failure, Internal: f.Internal, Warnings: f.Warnings}
	for _, e := range f.Estimates {
		saved.Estimates = append(saved.Estimates, savedEstimate{e.Parameter, savedInterval{e.Estimate, e.SD, e.Lower, e.Upper}})
	}
	for _, t := range f.Tests {
		saved.Tests = append(saved.Tests, savedTest{t.Name, t.Null, t.Statistic, t.P}) //nolint:staticcheck // A conversion would tie the two types together.
	}
	for _, s := range f.Efficiency {
		saved.Efficiency = append(saved.Efficiency, savedStatistic{s.Name, s.Value})
	}
	return saved
}

func (f savedFit) restore() Fit {
	fit := Fit{Replication: f.Replication, Status: Status(f.Status), Failure: f.Failure, Internal: f.Internal, Warnings: f.Warnings}
	for _, e := range f.Estimates {
		interval := analysis.Interval{Estimate: e.Interval.Estimate, SD: e.Interval.SD, Lower: e.Interval.Lower, Upper: e.Interval.Upper}
		fit.Estimates = append(fit.Estimates, Estimate{Parameter: e.Parameter, Interval: interval})
	}
	for _, t := range f.Tests {
		fit.Tests = append(fit.Tests, Test{Name: t.Name, Null: t.Null, Statistic: t.Statistic, P: t.P}) //nolint:staticcheck // A conversion would tie the two types together.
	}
	for _, s := range f.Efficiency {
		fit.Efficiency = append(fit.Efficiency, models.Statistic{Name: s.Name, Value: s.Value})
	}
	return fit
}
