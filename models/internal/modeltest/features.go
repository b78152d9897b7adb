package modeltest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// features returns functions of the parameters, the inefficiency and the data
// together. They are worked out from the Sample alone, and not by the model.
// Under fixed effects, only changes within firms have a joint distribution.
func features(model models.Bayesian, draw []float64, latent models.Latent) []float64 {
	s, isFixed := model.Sample(), models.EffectsOf(model.(models.Description)) == models.FixedEffects
	if isFixed {
		s, latent.FirmEffect = terms.Within(s), nil
	}
	// The last of a draw is mean efficiency, which the latents already give.
	values := slices.Clone(draw[:len(draw)-1])
	noise := s.Frontier.Times(draw)
	u := make([]float64, len(noise))
	for row, firm := range s.Firm {
		total := 0.0
		if latent.Transient != nil {
			total, u[row] = latent.Transient[row], latent.Transient[row]
		}
		if latent.Permanent != nil {
			total, u[row] = total+latent.Permanent[firm], latent.Permanent[firm]
		}
		noise[row] = s.Outcome.Values[row] - noise[row] + s.Sign()*total
		if latent.FirmEffect != nil {
			noise[row] -= latent.FirmEffect[firm]
		}
	}
	if isFixed {
		noise = terms.Deviations(s, models.Design{{Values: noise}})[0].Values
	}
	if effects := latent.FirmEffect; effects != nil {
		values = append(values, effects[0], vec.Sum(effects), math.Log(vec.Dot(effects, effects)))
	}
	vec.Log(u, u)
	values = append(values, u[0], u[1], stat.Mean(u, nil))
	if len(s.Inefficiency) > 0 {
		vec.AddScaled(u, -1, s.Inefficiency.Times(draw[len(s.Frontier):]))
	}
	errors := [][]float64{noise, u}
	for k, variable := range s.Endogenous {
		v := s.Exogenous.Times(draw[len(s.Frontier)+len(s.Inefficiency)+k*len(s.Exogenous):])
		vec.AddScaled(v, -1, variable.Values)
		errors = append(errors, v)
	}
	if latent.Permanent != nil && latent.Transient != nil {
		errors = append(errors, latent.Transient)
	}
	for a, e := range errors {
		values = append(values, vec.Sum(e), math.Log(vec.Dot(e, e)), vec.Dot(e, s.Frontier[len(s.Frontier)-1].Values))
		for _, other := range errors[:a] {
			values = append(values, vec.Dot(e, other)/math.Sqrt(vec.Dot(e, e)*vec.Dot(other, other)))
		}
	}
	return values
}

// A squash maps features into (-1, 1), so that no heavy tail upsets a z test.
type squash struct{ centres, scales []float64 }

func newSquash(pilot [][]float64) squash {
	var s squash
	for j := range pilot[0] {
		column := make([]float64, len(pilot))
		for i, values := range pilot {
			column[i] = values[j]
		}
		slices.Sort(column)
		n := len(column)
		s.centres, s.scales = append(s.centres, column[n/2]), append(s.scales, max(column[3*n/4]-column[n/4], 1e-6))
	}
	return s
}

// products returns each squashed feature, and the product of every pair.
func (s squash) products(values []float64) []float64 {
	for j, value := range values {
		x := (value - s.centres[j]) / s.scales[j]
		values[j] = x / math.Sqrt(1+x*x)
	}
	all := make([]float64, 0, len(values)*(len(values)+3)/2)
	for j, value := range values {
		all = append(all, value)[:len(all)+j+2]
		vec.Affine(all[len(all)-j-1:], value, values, 0)
	}
	return all
}
