package store

import (
	"encoding/binary"
	"io"
)

// Checkpoints and saved samples are lists of sections, each after its length.

func writeSections(w io.Writer, sections [][]byte) error {
	for _, section := range sections {
		if _, err := w.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(section)))); err != nil {
			return err
		}
		if _, err := w.Write(section); err != nil {
			return err
		}
	}
	return nil
}

// splitSections returns nil if data is malformed.
func splitSections(data []byte) (sections [][]byte) {
	for len(data) > 0 {
		if len(data) < 8 || binary.LittleEndian.Uint64(data) > uint64(len(data)-8) {
			return nil
		}
		end := 8 + binary.LittleEndian.Uint64(data)
		sections, data = append(sections, data[8:end]), data[end:]
	}
	return sections
}
