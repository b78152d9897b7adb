package checks

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// AddNew adds findings to a result, less those that it has already.
func AddNew(result *models.Result, found models.Findings) {
	result.Tests = addNew(result.Tests, found.Tests, func(t models.Test) string { return t.Name })
	result.Tables = addNew(result.Tables, found.Tables, func(t models.Table) string { return t.Name })
	result.Warnings = addNew(result.Warnings, found.Warnings, func(w models.Warning) string { return w.Code + " " + w.Message })
	result.Notes = addNew(result.Notes, found.Notes, func(note string) string { return note })
}

func addNew[T any](own, more []T, key func(T) string) []T {
	all := own
	for _, candidate := range more {
		if !slices.ContainsFunc(own, func(item T) bool { return key(item) == key(candidate) }) {
			all = append(all, candidate)
		}
	}
	return all
}
