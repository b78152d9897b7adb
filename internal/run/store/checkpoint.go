package store

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
)

// A Checkpoint is all that a chain needs to go on.
type Checkpoint struct {
	// Sampler is the version of the sampler that saved State.
	Sampler int `json:"sampler"`
	// Inherited counts the draws that other versions made before that one took over.
	Inherited int `json:"inherited,omitempty"`
	// Sweeps counts those since, with warm-up.
	Sweeps     int     `json:"sweeps"`
	CPUSeconds float64 `json:"cpu_seconds"`
	// State is the sampler's, and Sums the running sums of efficiency.
	State []byte `json:"-"`
	Sums  []byte `json:"-"`
}

// Position counts the sweeps of an unbroken chain that has as far to go.
func (c Checkpoint) Position(chains *Chains) int { return c.Inherited*chains.Thin + c.Sweeps }

// A chainRecord is a checkpoint file: a Checkpoint and the parts that go with it.
type chainRecord struct {
	Checkpoint
	Chain       int    `json:"chain"`
	Fingerprint string `json:"fingerprint"`
	// Kernels names every set of vector kernels that the chain has run on.
	Kernels     []string    `json:"kernels"`
	Latent      latentShape `json:"latent"`
	DrawParts   []part      `json:"draw_parts"`
	LatentParts []part      `json:"latent_parts"`
}

func (r *chainRecord) draws() (count int) {
	for _, part := range r.DrawParts {
		count += part.Draws
	}
	return count
}

const checkpointName = "chain-%03d.bin"

func (m *Model) checkpointPath(chain int) string {
	return m.Path(checkpointsDir, fmt.Sprintf(checkpointName, chain))
}

func (m *Model) writeCheckpoint(record *chainRecord) error {
	head, err := json.Marshal(record)
	if err != nil {
		return err
	}
	var data bytes.Buffer
	if err := writeSections(&data, [][]byte{head, record.State, record.Sums}); err != nil {
		return err
	}
	crc := crc32.Checksum(data.Bytes(), castagnoli)
	return m.disk.commit(m.checkpointPath(record.Chain), binary.LittleEndian.AppendUint32(data.Bytes(), crc))
}

// readCheckpoint returns an empty record for a chain that has no checkpoint. One
// of another chain or fingerprint counts as damaged, so that draws never mix.
func (m *Model) readCheckpoint(chain int) (*chainRecord, error) {
	path := m.checkpointPath(chain)
	data, err := filesys.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return &chainRecord{Chain: chain, Fingerprint: m.mark()}, nil
	} else if err != nil {
		return nil, err
	}
	end := len(data) - 4
	if end < 0 || crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, &Damage{Path: path}
	}
	// A checkpoint that names no sampler is from the first.
	record := chainRecord{Checkpoint: Checkpoint{Sampler: 1}}
	sections := splitSections(data[:end])
	if len(sections) != 3 || json.Unmarshal(sections[0], &record) != nil ||
		record.Chain != chain || record.Fingerprint != m.mark() {
		return nil, &Damage{Path: path}
	}
	record.State, record.Sums = sections[1], sections[2]
	return &record, nil
}

// A ChainStatus is how far a chain had come at its last checkpoint.
type ChainStatus struct {
	Sweeps, Draws int
}

// Status returns the status of chain 1, 2 and so on, to the last that the
// record asks for or that has a checkpoint.
func (m *Model) Status() ([]ChainStatus, error) {
	if m.Chains == nil {
		return nil, nil
	}
	count, err := m.lastChain(checkpointName)
	if err != nil {
		return nil, err
	}
	statuses := make([]ChainStatus, max(count, m.Chains.Count))
	for i := range statuses {
		switch record, err := m.readCheckpoint(i + 1); {
		case IsDamage(err):
			// The chain must start again.
		case err != nil:
			return nil, err
		default:
			statuses[i] = ChainStatus{Sweeps: record.Position(m.Chains), Draws: record.draws()}
		}
	}
	return statuses, nil
}

// lastChain returns the highest chain that has a file of this pattern among the checkpoints.
func (m *Model) lastChain(pattern string) (last int, err error) {
	names, err := listDir(m.Path(checkpointsDir))
	for _, name := range names {
		digits := strings.TrimFunc(name, func(r rune) bool { return r < '0' || r > '9' })
		if chain, err := strconv.Atoi(digits); err == nil && name == fmt.Sprintf(pattern, chain) {
			last = max(last, chain)
		}
	}
	return last, err
}
