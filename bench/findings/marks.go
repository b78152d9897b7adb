package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/page"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
)

type mark string

const (
	right      mark = "right"
	cannotTell mark = "cannot tell"
	wrong      mark = "wrong"
)

func marked(finding page.Finding, isRight func() bool) mark {
	switch {
	case finding.Verdict == page.CannotTell:
		return cannotTell
	case isRight():
		return right
	}
	return wrong
}

// markEndogeneity wants exactly the true sources. To find no sign of one that is there is wrong.
func (d design) markEndogeneity(finding page.Finding) mark {
	return marked(finding, func() bool {
		return slices.Equal(finding.Names, d.endogenous) && (finding.Verdict == page.NoSign) == (d.endogenous == nil)
	})
}

// markChoice wants each model named to be consistent. One that allows for more than it need is so too.
func (d design) markChoice(finding page.Finding, run *compare.Run) mark {
	inconsistent := func(name string) bool {
		sample := entryNamed(run, name).Sample
		allowed := sample.Endogenous.Names()
		if len(sample.Inefficiency) > 1 {
			allowed = append(allowed, page.FirmMeans)
		}
		return d.unfit || slices.ContainsFunc(d.endogenous, func(source string) bool { return !slices.Contains(allowed, source) })
	}
	return marked(finding, func() bool { return !slices.ContainsFunc(finding.Names, inconsistent) })
}

// markEfficiency wants the mean within 0.05 of the truth, the three highest firms
// truly above that on average, and the three lowest below it.
func markEfficiency(finding page.Finding, run *compare.Run, data *table.Table) mark {
	return marked(finding, func() bool {
		entry := entryNamed(run, finding.Names[0])
		var truth []float64
		for _, u := range data.Numbers(generate.TrueInefficiency) {
			truth = append(truth, math.Exp(-u))
		}
		meanOf := func(firms []report.Firm) (mean float64) {
			for _, firm := range firms {
				mean += truth[entry.Sample.Row[firm.Row]-1] / float64(len(firms))
			}
			return mean
		}
		firms, _ := entry.RankedFirms()
		level := stat.Mean(truth, nil)
		return math.Abs(entry.MeanEfficiency()-level) <= 0.05 && meanOf(firms[:3]) > level && meanOf(firms[len(firms)-3:]) < level
	})
}

func entryNamed(run *compare.Run, name string) compare.Entry {
	return run.Entries[slices.IndexFunc(run.Entries, func(e compare.Entry) bool { return e.Name == name })]
}
