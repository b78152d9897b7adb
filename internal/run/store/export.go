package store

// This file writes figures that a report derives, in the form of a model's own CSV files.
// A failure is the mark of a model that did not converge, and "" for one that did.

import (
	"io"
	"iter"

	"github.com/bsfa-go/bsfa/models"
)

// WriteByRow writes row, id and time, and then columns that come some rows at a time.
func WriteByRow(w io.Writer, sample *models.Sample, pieces iter.Seq[[]models.Column], failure string) error {
	first := 0
	for columns := range pieces {
		piece := sheet{rows: len(columns[0].Values), labels: marked(rowLabels(sample), failure), columns: columns}
		if err := piece.writeFrom(w, first, failure == ""); err != nil {
			return err
		}
		first += piece.rows
	}
	return nil
}

// Labels are a column of text.
type Labels struct {
	Name   string
	Values []string
}

// WriteLabelled writes the labels, of which there must be some, and then the columns.
func WriteLabelled(w io.Writer, labels []Labels, columns []models.Column, failure string) error {
	whole := sheet{rows: len(labels[0].Values), columns: columns}
	for _, label := range labels {
		whole.labels = append(whole.labels, textColumn(label.Name, func(row int) string { return label.Values[row] }))
	}
	whole.labels = marked(whole.labels, failure)
	return whole.write(w, failure == "")
}

func marked(labels []labelColumn, failure string) []labelColumn {
	if failure == "" {
		return labels
	}
	return append(labels, textColumn("status", func(int) string { return failure }))
}
