package store

import (
	"encoding/json"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/internal/run/store/internal/raw"
	"github.com/bsfa-go/bsfa/models"
)

// savedLinks is the section after a sample's last list. Four follow for each layer: its
// matrix's starts, columns and values, and its periods' rows end to end.
type savedLinks struct {
	Lower    float64  `json:"lower"`
	Upper    float64  `json:"upper"`
	Findings Findings `json:"findings"`
}

const sectionsPerLayer = 4

// AddLinks has the weight matrix saved with the sample, so that the folder needs no weight
// file. The Hash leaves it out: a fingerprint has the file's own, which no CPU's rounding changes.
func (e *EncodedSample) AddLinks(links *models.Links) error {
	weights := links.W.(*sparse.Weights)
	head, err := json.Marshal(savedLinks{weights.Lower, weights.Upper, RecordFindings(links.Findings)})
	if err != nil {
		return err
	}
	e.sections = append(e.sections, head)
	for _, layer := range weights.Layers {
		w := layer.Matrix
		e.sections = append(e.sections,
			raw.Bytes(convert[int32](w.Start)), raw.Bytes(w.Column), raw.Bytes(w.Value), raw.Bytes(convert[int32](slices.Concat(layer.Rows...))))
	}
	e.sum = checksum{}
	return e.write(&e.sum)
}

// decodeLinks returns nil if the sections hold none. Its layers have no Plan.
func decodeLinks(sections [][]byte) *models.Links {
	var head savedLinks
	if len(sections)%sectionsPerLayer != 1 || json.Unmarshal(sections[0], &head) != nil {
		return nil
	}
	weights := &sparse.Weights{Lower: head.Lower, Upper: head.Upper}
	for layer := range slices.Chunk(sections[1:], sectionsPerLayer) {
		w := &sparse.Matrix{Start: convert[int](numbers[int32](layer[0], 4)), Column: numbers[int32](layer[1], 4), Value: numbers[float64](layer[2], 8)}
		if w.Size() < 1 {
			return nil
		}
		rows := slices.Collect(slices.Chunk(convert[int](numbers[int32](layer[3], 4)), w.Size()))
		weights.Layers = append(weights.Layers, sparse.Layer{Matrix: w, Rows: rows})
	}
	return &models.Links{W: weights, Findings: head.Findings.Restore()}
}

// numbers copies a section whose elements have that many bytes.
func numbers[T int32 | float64](section []byte, size int) []T {
	list := make([]T, len(section)/size)
	copy(raw.Bytes(list), section)
	return list
}
