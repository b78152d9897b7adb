package posterior

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Sums holds one chain's running sums of efficiency and inefficiency.
type Sums struct {
	sample *models.Sample
	count  int
	// divergences counts the draws whose last trajectory on the true gradient diverged.
	divergences int
	// saved backs every slice that a checkpoint must keep.
	saved                []float64
	permanent, transient part
	// Each unit's own efficiency is summed as its gap from the first draw, so
	// that the variance does not cancel. A unit is a row where there is a
	// transient part, and otherwise a firm.
	origin, gaps, squaredGaps []float64
	// effects sums the firm effects, in a model that has them.
	effects []float64
}

// A part holds the sums of one of the two parts of inefficiency.
type part struct {
	inefficiency []float64
	// efficiency is summed only in a model with both parts.
	efficiency []float64
	current    []float64
}

// NewSums returns empty sums for a model of that sample.
func NewSums(sample *models.Sample) *Sums { return &Sums{sample: sample} }

// allocate makes room for parts of those lengths, any of which may be 0.
func (s *Sums) allocate(firms, rows, effects int) {
	units, apart := firms, 0
	if rows > 0 {
		units, apart = rows, min(firms, 1)
	}
	s.saved = make([]float64, 3*units+(1+apart)*(firms+rows)+effects)
	rest := s.saved
	take := func(n int) (taken []float64) {
		taken, rest = rest[:n], rest[n:]
		return taken
	}
	s.permanent = part{take(firms), take(apart * firms), make([]float64, firms)}
	s.transient = part{take(rows), take(apart * rows), make([]float64, rows)}
	s.origin, s.gaps, s.squaredGaps, s.effects = take(units), take(units), take(units), take(effects)
}

// Add counts one draw. Only the first allocates.
func (s *Sums) Add(latent models.Latent) {
	if s.count == 0 {
		s.allocate(len(latent.Permanent), len(latent.Transient), len(latent.FirmEffect))
	}
	vec.AddScaled(s.effects, 1, latent.FirmEffect)
	own := s.permanent.add(latent.Permanent)
	if len(latent.Transient) > 0 {
		byFirm := own
		own = s.transient.add(latent.Transient)
		if len(byFirm) > 0 {
			for row, firm := range s.sample.Firm {
				own[row] *= byFirm[firm]
			}
		}
	}
	if s.count == 0 {
		copy(s.origin, own)
	}
	s.count++
	vec.AddScaled(own, -1, s.origin)
	vec.AddScaled(s.gaps, 1, own)
	vec.AddProduct(s.squaredGaps, own, own)
}

// add counts a draw of this part, and returns its efficiency.
func (p *part) add(inefficiency []float64) []float64 {
	if len(inefficiency) == 0 {
		return nil
	}
	vec.AddScaled(p.inefficiency, 1, inefficiency)
	toEfficiency(p.current, inefficiency)
	if len(p.efficiency) > 0 {
		vec.AddScaled(p.efficiency, 1, p.current)
	}
	return p.current
}

func toEfficiency(dst, inefficiency []float64) {
	vec.Affine(dst, -1, inefficiency, 0)
	vec.Exp(dst, dst)
}

// merge adds another chain's sums, moved to this one's origin.
func (s *Sums) merge(other *Sums) error {
	if other.count == 0 {
		return nil
	}
	if s.count == 0 {
		firms, rows := other.shape()
		s.allocate(firms, rows, len(other.effects))
		copy(s.origin, other.origin)
	}
	if len(s.saved) != len(other.saved) {
		return errors.New("the chains' sums of efficiency come from different models")
	}
	s.count, s.divergences = s.count+other.count, s.divergences+other.divergences
	vec.AddScaled(s.effects, 1, other.effects)
	s.permanent.merge(other.permanent)
	s.transient.merge(other.transient)
	for i, gaps := range other.gaps {
		move := other.origin[i] - s.origin[i]
		moved := gaps + float64(other.count)*move
		s.gaps[i] += moved
		s.squaredGaps[i] += other.squaredGaps[i] + move*(gaps+moved)
	}
	return nil
}

func (p *part) merge(other part) {
	vec.AddScaled(p.inefficiency, 1, other.inefficiency)
	vec.AddScaled(p.efficiency, 1, other.efficiency)
}

// shape returns the lengths of the two parts.
func (s *Sums) shape() (firms, rows int) {
	return len(s.permanent.inefficiency), len(s.transient.inefficiency)
}

// moments returns the mean and sd of each unit's own efficiency.
func (s *Sums) moments() (means, sds []float64) {
	n := float64(s.count)
	means, sds = make([]float64, len(s.gaps)), make([]float64, len(s.gaps))
	for i, gaps := range s.gaps {
		means[i] = s.origin[i] + gaps/n
		sds[i] = math.Sqrt(max(s.squaredGaps[i]-gaps*gaps/n, 0) / (n - 1))
	}
	return means, sds
}

// mean divides sums by the number of draws.
func (s *Sums) mean(sums []float64) []float64 {
	means := make([]float64, len(sums))
	for i, sum := range sums {
		means[i] = sum / float64(s.count)
	}
	return means
}

// Divergences has the bytes that were the upper half of Count, and so is 0 in older sums.
type savedHeader struct {
	Count, Divergences uint32
	Firms, Rows        int64
}

// MarshalBinary saves the sums exactly.
func (s *Sums) MarshalBinary() ([]byte, error) {
	firms, rows := s.shape()
	data, err := binary.Append(nil, binary.LittleEndian, savedHeader{uint32(s.count), uint32(s.divergences), int64(firms), int64(rows)})
	if err != nil {
		return nil, err
	}
	return binary.Append(data, binary.LittleEndian, s.saved)
}

// UnmarshalBinary restores sums that were saved for the same sample.
func (s *Sums) UnmarshalBinary(data []byte) error {
	errDamaged := errors.New("the saved sums of efficiency are damaged, or belong to other data")
	var header savedHeader
	used, err := binary.Decode(data, binary.LittleEndian, &header)
	if err != nil || header.Divergences > header.Count ||
		header.Firms != 0 && header.Firms != int64(s.sample.Firms()) ||
		header.Rows != 0 && header.Rows != int64(s.sample.Rows()) {
		return errDamaged
	}
	restored := Sums{sample: s.sample, count: int(header.Count), divergences: int(header.Divergences)}
	// Only their length shows that the sums end with firm effects.
	restored.allocate(int(header.Firms), int(header.Rows), 0)
	if restored.count > 0 && len(data)-used > 8*len(restored.saved) {
		restored.allocate(int(header.Firms), int(header.Rows), s.sample.Firms())
	}
	if len(data)-used != 8*len(restored.saved) || (restored.count == 0) != (len(restored.saved) == 0) {
		return errDamaged
	}
	if _, err := binary.Decode(data[used:], binary.LittleEndian, restored.saved); err != nil {
		return errDamaged
	}
	*s = restored
	return nil
}
