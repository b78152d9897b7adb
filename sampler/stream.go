package sampler

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// A Stream names a sequence of random numbers. It depends on nothing else, so
// threads, other models and stops change no draw.
type Stream struct {
	Seed int64
	// Name is the model's.
	Name string
	// Number is the chain's or the replication's, from 1.
	Number int
}

// Source returns a generator at the start of the stream.
func (s Stream) Source() *rand.PCG {
	key := binary.LittleEndian.AppendUint64(nil, uint64(s.Seed))
	key = binary.LittleEndian.AppendUint64(key, uint64(s.Number))
	sum := sha256.Sum256(append(key, s.Name...))
	return rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:]))
}
