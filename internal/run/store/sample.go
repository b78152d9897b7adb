package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"hash/crc32"
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/run/store/internal/raw"
	"github.com/bsfa-go/bsfa/models"
)

// An EncodedSample is a Sample ready to save, and shares its memory. The first section
// is its outline, the second the firms' ids, and the rest its long lists, each distinct one once.
type EncodedSample struct {
	sections [][]byte
	sum      checksum
	// Hash covers every number and name that a model sees, and no path.
	Hash string
}

// EncodeSample prepares a Sample for saving.
func EncodeSample(sample *models.Sample) (*EncodedSample, error) {
	outline := outline{Sample: saveSample(sample)}
	encoded := &EncodedSample{sections: [][]byte{nil, encodeIDs(sample.FirmIDs)}}
	byCRC := map[uint32]int{}
	add := func(list []byte) int {
		if len(list) == 0 {
			return 0
		}
		crc := crc32.Checksum(list, castagnoli)
		if section, seen := byCRC[crc]; !seen || !bytes.Equal(encoded.sections[section], list) {
			byCRC[crc] = len(encoded.sections)
			encoded.sections = append(encoded.sections, list)
		}
		return byCRC[crc]
	}
	for _, list := range floatLists(sample) {
		outline.Floats = append(outline.Floats, add(raw.Bytes(*list)))
	}
	for _, list := range integerLists(sample) {
		outline.Integers = append(outline.Integers, add(raw.Bytes(convert[int32](*list))))
	}

	var err error
	if encoded.sections[0], err = json.Marshal(outline); err != nil {
		return nil, err
	}
	hash := sha256.New()
	err = encoded.write(io.MultiWriter(hash, &encoded.sum))
	encoded.Hash = hex.EncodeToString(hash.Sum(nil))
	return encoded, err
}

func (e *EncodedSample) write(w io.Writer) error { return writeSections(w, e.sections) }

// Sample returns the data that the model was fitted to.
func (m *Model) Sample() (sample *models.Sample, err error) {
	path := m.Path(sampleFile)
	err = m.SampleFile.read(path, func(r io.Reader) error {
		data := make([]byte, m.SampleFile.Size)
		if _, err := io.ReadFull(r, data); err != nil {
			return err
		}
		sample = decodeSample(splitSections(data))
		if sample == nil {
			return &Damage{Path: path}
		}
		sample.Roles, sample.Imposed = models.Roles(m.Spec.Roles), models.Imposed{Conditions: m.Spec.Impose, AtMean: m.Spec.ImposeAt == "mean"}
		return nil
	})
	return sample, err
}

// decodeSample returns nil if the sections are not a sample.
func decodeSample(sections [][]byte) *models.Sample {
	var outline outline
	if len(sections) < 2 || json.Unmarshal(sections[0], &outline) != nil {
		return nil
	}
	sample := outline.Sample.restore()
	floats, integers := floatLists(sample), integerLists(sample)
	if len(floats) != len(outline.Floats) || len(integers) != len(outline.Integers) {
		return nil
	}
	used := slices.Concat(outline.Floats, outline.Integers)
	if slices.Min(used) < 0 || slices.Max(used) >= len(sections) {
		return nil
	}
	decoded := make([][]float64, len(sections))
	for i, section := range outline.Floats {
		if section != 0 && decoded[section] == nil {
			decoded[section] = numbers[float64](sections[section], 8)
		}
		*floats[i] = decoded[section]
	}
	for i, section := range outline.Integers {
		if section != 0 {
			*integers[i] = convert[int](numbers[int32](sections[section], 4))
		}
	}
	sample.FirmIDs, sample.Links = decodeIDs(sections[1]), decodeLinks(sections[max(1, slices.Max(used))+1:])
	return sample
}

// The order of these two lists is part of the folder's format.

func floatLists(s *models.Sample) []*[]float64 {
	lists := []*[]float64{&s.Outcome.Values, &s.Weights}
	for _, equation := range append(s.Equations(), models.Equation{Terms: &s.Endogenous}, models.Equation{Terms: &s.Exogenous}) {
		for j := range *equation.Terms {
			lists = append(lists, &(*equation.Terms)[j].Values)
		}
	}
	for j := range s.Inputs {
		lists = append(lists, &s.Inputs[j].Values)
	}
	return lists
}

func integerLists(s *models.Sample) []*[]int { return []*[]int{&s.Firm, &s.Period, &s.Row, &s.Cluster} }

func convert[To, From int | int32](values []From) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = To(value)
	}
	return converted
}

func encodeIDs(ids []string) []byte {
	size := 0
	for _, id := range ids {
		size += 1 + len(id)
	}
	data := make([]byte, 0, size)
	for _, id := range ids {
		data = append(binary.AppendUvarint(data, uint64(len(id))), id...)
	}
	return data
}

func decodeIDs(data []byte) (ids []string) {
	text := string(data)
	for at := 0; at < len(data); {
		length, size := binary.Uvarint(data[at:])
		if size <= 0 || length > uint64(len(data)-at-size) {
			return nil
		}
		at += size + int(length)
		ids = append(ids, text[at-int(length):at])
	}
	return ids
}
