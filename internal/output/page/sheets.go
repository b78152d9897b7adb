package page

import (
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// sheets are the model's CSV files that are too long or too wide for a page. Each takes
// the place of any table's file of the same name.
func (f *fit) sheets() (files []report.File) {
	add := func(name string, write func(w io.Writer) error) {
		files = append(files, report.File{Name: report.FileName(f.Name+"-"+name) + ".csv", Write: write})
	}
	for _, own := range f.frontiers {
		if own.byRow != nil {
			add(models.InClass("technology", own.class), func(w io.Writer) error { return store.WriteByRow(w, f.Sample, own.byRow, f.failure()) })
		}
	}
	if p := f.productivity; p != nil {
		add("productivity", func(w io.Writer) error {
			return store.WriteByRow(w, f.Sample, slices.Values([][]models.Column{columnsOf(p.ByRow...)}), f.failure())
		})
		add(growthByFirm, func(w io.Writer) error {
			return store.WriteLabelled(w, []store.Labels{{Name: "id", Values: f.Sample.FirmIDs}}, columnsOf(p.ByFirm...), f.failure())
		})
	}
	if f.standings != nil {
		add("firms", f.writeFirms)
	}
	return files
}

// writeFirms lists them from the most efficient.
func (f *fit) writeFirms(w io.Writer) error {
	order, columns := f.ranking(), f.firmColumns()
	for j := range columns {
		columns[j].Values = lists.Pick(columns[j].Values, order)
	}
	ids := lists.Pick(f.Sample.FirmIDs, order)
	labels := []store.Labels{{Name: f.Unit(), Values: ids}, {Name: "id", Values: ids}}
	if s := f.Sample; s.Period != nil {
		labels = append(labels, store.Labels{Name: "last_period", Values: lists.Map(order, func(firm int) string { return s.Periods[s.Period[f.standings.Last[firm]]].Label })})
	}
	return store.WriteLabelled(w, labels, columns, f.failure())
}

func (f *fit) failure() string {
	if f.Result.Converged {
		return ""
	}
	return report.NotConverged
}
