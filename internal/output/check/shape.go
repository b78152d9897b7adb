package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// shape describes the panel. step is what one period is.
func shape(sample *models.Sample, step string) string {
	var span string
	if periods := sample.Periods; len(periods) > 0 {
		span = fmt.Sprintf(" Time runs from %s to %s in steps of %s.", periods[0].Label, periods[len(periods)-1].Label, step)
	}
	if !sample.HasID {
		return paragraph("Shape: a cross-section; with no id, each row is a firm.%s", span)
	}
	if !sample.IsPanel() {
		return paragraph("Shape: a cross-section; each firm has one row.%s", span)
	}
	counts := make([]int, sample.Firms())
	for _, firm := range sample.Firm {
		counts[firm]++
	}
	fewest, most := slices.Min(counts), slices.Max(counts)
	var text string
	switch {
	case fewest == most && (sample.Periods == nil || most == len(sample.Periods)):
		text = fmt.Sprintf("a balanced panel, with %d rows for each firm", most)
	case fewest == most:
		text = fmt.Sprintf("an unbalanced panel, with %d rows for each firm but not in the same periods", most)
	default:
		text = fmt.Sprintf("an unbalanced panel, with %d to %d rows for a firm (%.1f on average)", fewest, most, float64(sample.Rows())/float64(len(counts)))
	}
	single := 0
	for _, count := range counts {
		if count == 1 {
			single++
		}
	}
	if single > 0 {
		text += "; " + wording.Plural(single, "firm") + " with one row"
	}
	if gapped := firmsWithGaps(sample, counts); gapped > 0 {
		text += "; " + wording.Plural(gapped, "firm") + " with a gap in time"
	}
	return paragraph("Shape: %s.%s", text, span)
}

func firmsWithGaps(sample *models.Sample, counts []int) int {
	if sample.Periods == nil {
		return 0
	}
	first, last := slices.Repeat([]float64{math.Inf(1)}, len(counts)), slices.Repeat([]float64{math.Inf(-1)}, len(counts))
	for row, firm := range sample.Firm {
		time := sample.Periods[sample.Period[row]].Time
		first[firm], last[firm] = min(first[firm], time), max(last[firm], time)
	}
	gapped := 0
	for firm, count := range counts {
		if last[firm]-first[firm] >= float64(count) {
			gapped++
		}
	}
	return gapped
}
