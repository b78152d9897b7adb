package posterior

import (
	"context"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// efficiencyColumns returns the columns of efficiency.csv, from the sums of all
// chains. budget is as for readIntervals.
func efficiencyColumns(ctx context.Context, sums *Sums, latents Latents, budget int) ([]models.Column, error) {
	sample := sums.sample
	if sums.count == 0 {
		unknown := func() []float64 { return repeated(math.NaN(), sample.Rows()) }
		return ownColumns(unknown(), unknown(), newInterval(sample.Rows()), unknown(), unknown()), nil
	}
	firms, rows := sums.shape()
	found, err := readIntervals(ctx, latents, sample, firms, rows, budget)
	if err != nil {
		return nil, err
	}
	columns := inefficiencyColumns(sums, found)
	if len(sums.effects) > 0 {
		columns = append(columns, models.Column{Name: "firm_effect", Values: lists.Pick(sums.mean(sums.effects), sample.Firm)})
	}
	return columns, nil
}

func inefficiencyColumns(sums *Sums, found intervals) []models.Column {
	means, sds := sums.moments()
	sample := sums.sample
	firms, rows := sums.shape()
	permanent, transient := sums.mean(sums.permanent.inefficiency), sums.mean(sums.transient.inefficiency)
	switch {
	case rows == 0:
		return spreadToRows(sample, ownColumns(means, sds, found.permanent, permanent, rank.Best(means)))
	case firms == 0:
		return ownColumns(means, sds, found.transient, transient, rank.Best(means))
	}
	vec.AddScaled(transient, 1, lists.Pick(permanent, sample.Firm))
	return slices.Concat(
		ownColumns(means, sds, found.both, transient, rank.Best(means)),
		spreadToRows(sample, partColumns("efficiency_permanent", sums.mean(sums.permanent.efficiency), found.permanent)),
		partColumns("efficiency_transient", sums.mean(sums.transient.efficiency), found.transient),
	)
}

func ownColumns(means, sds []float64, bounds interval, inefficiency, ranks []float64) []models.Column {
	return []models.Column{
		{Name: "efficiency", Values: means},
		{Name: "sd", Values: sds},
		{Name: "lower", Values: bounds.lower},
		{Name: "upper", Values: bounds.upper},
		{Name: "inefficiency", Values: inefficiency},
		{Name: "rank", Values: ranks},
	}
}

func partColumns(name string, means []float64, bounds interval) []models.Column {
	return []models.Column{
		{Name: name, Values: means},
		{Name: name + "_lower", Values: bounds.lower},
		{Name: name + "_upper", Values: bounds.upper},
	}
}

// spreadToRows turns columns by firm into columns by row.
func spreadToRows(sample *models.Sample, columns []models.Column) []models.Column {
	for j := range columns {
		columns[j].Values = lists.Pick(columns[j].Values, sample.Firm)
	}
	return columns
}
