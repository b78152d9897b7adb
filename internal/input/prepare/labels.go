package prepare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// columnLabels returns what the file calls the columns that were read.
func columnLabels(t *table.Table) map[string]string {
	labels := map[string]string{}
	for _, column := range t.Columns {
		if column.Label != "" {
			labels[column.Name] = column.Label
		}
	}
	return labels
}

// unusedLabels warns of each key of [labels] that is no column, and no part of a name that a model prints.
func unusedLabels(labels map[string]string, header []string, fitted []*Model) (warnings []models.Warning) {
	var names []string
	for _, model := range fitted {
		names = append(names, model.Sample.Outcome.Name)
		names = append(names, lists.Map(model.Spec.Restrictions, wording.Compact)...)
		for _, block := range model.Description.Layout() {
			for j, element := range block.Elements {
				names = append(names, block.Parameter(j), element.Quantity.Name)
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		wanted := strings.ToLower(wording.Compact(key))
		isColumn := slices.ContainsFunc(header, func(name string) bool { return strings.EqualFold(name, key) })
		if !isColumn && !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(strings.ToLower(name), wanted) }) {
			message := fmt.Sprintf("[labels] has the key %q, which is no column, term or parameter of these models", key)
			if nearest, found := suggest.Nearest(key, header); found {
				message += fmt.Sprintf("; did you mean %q?", nearest)
			}
			warnings = append(warnings, models.Warning{Code: "unused_label", Message: message})
		}
	}
	return warnings
}
