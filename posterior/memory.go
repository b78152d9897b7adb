package posterior

import (
	"cmp"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// A record is the Sink that keeps one chain in memory.
type record struct {
	settings          Settings
	count, latentThin int
	// draws is indexed by parameter, and permanent and transient by unit.
	draws, permanent, transient [][]float64
	sums                        *Sums
}

func (r *record) Append(draw []float64, latent models.Latent) error {
	if s := &r.settings; r.count == 0 {
		firms, rows := len(latent.Permanent), len(latent.Transient)
		r.latentThin = cmp.Or(s.LatentThin, LatentThin(s.Chains, s.Draws, firms+rows))
		r.draws, r.permanent, r.transient = columns(len(draw), s.Draws), columns(firms, s.Draws/r.latentThin), columns(rows, s.Draws/r.latentThin)
	}
	appendTo(r.draws, draw)
	r.count++
	if r.count%r.latentThin == 0 {
		appendTo(r.permanent, latent.Permanent)
		appendTo(r.transient, latent.Transient)
	}
	return nil
}

// columns returns count empty columns, each with room for length values.
func columns(count, length int) [][]float64 {
	var made [][]float64
	for range count {
		made = append(made, make([]float64, 0, length))
	}
	return made
}

// appendTo adds one value to each column.
func appendTo(columns [][]float64, values []float64) {
	for j, value := range values {
		columns[j] = append(columns[j], value)
	}
}

// collect joins the chains' records.
func collect(records []record) *Fit {
	fit := &Fit{
		Draws:     make([][][]float64, len(records[0].draws)),
		Permanent: records[0].permanent,
		Transient: records[0].transient,
	}
	for c, r := range records {
		for j, draws := range r.draws {
			fit.Draws[j] = append(fit.Draws[j], draws)
		}
		if c > 0 {
			join(fit.Permanent, r.permanent)
			join(fit.Transient, r.transient)
		}
	}
	return fit
}

// join moves each of more to the end of its column.
func join(columns, more [][]float64) {
	for j := range more {
		columns[j], more[j] = append(columns[j], more[j]...), nil
	}
}

// inMemory serves a Fit's draws to be summarised.
type inMemory struct{ fit *Fit }

func (m inMemory) Column(parameter int, _ [][]float64) ([][]float64, error) {
	return m.fit.Draws[parameter], nil
}

func (m inMemory) Count() int {
	if m.fit.Permanent != nil {
		return len(m.fit.Permanent[0])
	}
	return len(m.fit.Transient[0])
}

func (m inMemory) Permanent(firms []int) ([][]float64, error) {
	return lists.Pick(m.fit.Permanent, firms), nil
}

func (m inMemory) Transient(rows []int) ([][]float64, error) {
	return lists.Pick(m.fit.Transient, rows), nil
}
