package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// A SharedWarning is a warning with the models that gave it, or with none if it is of no one model.
type SharedWarning struct {
	Models []string
	models.Warning
}

// Warnings holds each message once, however many models give it.
type Warnings []SharedWarning

// Add adds a model's warnings. Its name is empty for those of no one model.
func (w *Warnings) Add(model string, warnings ...models.Warning) {
	for _, warning := range warnings {
		at := slices.IndexFunc(*w, func(shared SharedWarning) bool { return shared.Message == warning.Message })
		if at < 0 {
			at, *w = len(*w), append(*w, SharedWarning{Warning: warning})
		}
		if shared := &(*w)[at]; model != "" && !slices.Contains(shared.Models, model) {
			shared.Models = append(shared.Models, model)
		}
	}
}

// Merge adds more, each under its own models.
func (w *Warnings) Merge(more Warnings) {
	for _, shared := range more {
		w.Add("", shared.Warning)
		for _, model := range shared.Models {
			w.Add(model, shared.Warning)
		}
	}
}

// Write prints them for standard error. Each stays on one line, so that a log can be searched.
func (w Warnings) Write(out io.Writer) error {
	for _, shared := range w.Condensed() {
		line := "warning: "
		if shared.Models != nil {
			line += wording.List(shared.Models) + ": "
		}
		if _, err := fmt.Fprintln(out, OneLine(line+shared.Message)); err != nil {
			return err
		}
	}
	return nil
}
