package components

import (
	"context"
	"math"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// Every summary of a row's inefficiency U follows from K(t) = ln E[exp(t U) | data].

// cumulants are K and its first two derivatives.
type cumulants struct{ log, mean, variance float64 }

// A tilter finds the cumulants of one row at a time.
type tilter struct {
	arena
	weights []float64
	parts   [2]cutColumn
}

// A cutColumn is a cut at each node: N(means, sd^2) cut below at 0, where logCDF is ln Phi(means/sd).
type cutColumn struct {
	means, logCDF []float64
	sd            float64
}

func (t *tilter) load(c *conditional, row int) {
	l, r := c.firms[c.sample.Firm[row]], c.rows[row]
	t.used, t.weights = 0, l.weights
	t.parts[permanent] = cutColumn{means: t.affine(-l.permanent.slope, l.nodes, l.permanent.offset), sd: l.permanent.sd}
	t.parts[transient] = cutColumn{means: t.affine(r.transient.slope, l.nodes, r.transient.offset-r.transient.slope*r.e), sd: r.transient.sd}
	for p := range t.parts {
		if column := &t.parts[p]; column.sd > 0 {
			column.logCDF = t.take(len(l.nodes))
			vec.LogNormalCDF(column.logCDF, t.take(len(l.nodes)), t.affine(1/column.sd, column.means, 0))
		}
	}
}

func (t *tilter) both(tilt float64) cumulants { return t.of(t.parts[:], tilt) }

func (t *tilter) alone(p part, tilt float64) cumulants { return t.of(t.parts[p:p+1], tilt) }

// of returns the cumulants of the sum of some parts. The tilt moves the mean of a cut normal by tilt sd^2.
func (t *tilter) of(parts []cutColumn, tilt float64) cumulants {
	used, n := t.used, len(t.weights)
	logs, means, variances := t.zeros(n), t.zeros(n), t.zeros(n)
	for _, c := range parts {
		vec.AddScaled(logs, tilt, c.means)
		if c.sd == 0 {
			vec.AddScaled(means, 1, c.means)
			continue
		}
		z, logCDF, mills := t.affine(1/c.sd, c.means, tilt*c.sd), t.take(n), t.take(n)
		vec.LogNormalCDF(logCDF, mills, z)
		vec.AddScaled(logs, 1, t.affine(1, t.sum(1, logCDF, -1, c.logCDF), tilt*tilt*c.sd*c.sd/2))
		vec.AddScaled(z, 1, mills)
		vec.AddScaled(means, c.sd, z)
		vec.AddScaled(variances, c.sd*c.sd, t.affine(-1, t.product(mills, z), 1))
	}
	peak := math.Inf(-1)
	for _, value := range logs {
		peak = max(peak, value)
	}
	weights := t.product(t.weights, t.exp(1, t.affine(1, logs, -peak)))
	total := vec.Sum(weights)
	mean := vec.Dot(weights, means) / total
	vec.Affine(means, 1, means, -mean)
	vec.AddProduct(variances, means, means)
	t.used = used
	return cumulants{peak + math.Log(total), max(mean, 0), max(vec.Dot(weights, variances)/total, 0)}
}

// quantile returns U's at the normal score z, by the saddlepoint approximation: K'(t) has the
// score r + ln(q/r)/r, where r^2 = 2 (t K' - K) and q^2 = t^2 K”. It takes Newton's steps in ln |t|.
func (t *tilter) quantile(z float64, plain cumulants) float64 {
	if !(plain.variance > 1e-20) {
		return plain.mean
	}
	low, high, at := math.Inf(-1), math.Inf(1), math.Log(math.Abs(z)/math.Sqrt(plain.variance))
	var k cumulants
	for range 50 {
		tilt := math.Copysign(math.Exp(at), z)
		k = t.both(tilt)
		r, q := math.Sqrt(2*(tilt*k.mean-k.log)), math.Abs(tilt)*math.Sqrt(k.variance)
		gap := math.Abs(z) - r - math.Log(q/r)/r
		if math.Abs(gap) < 1e-3 {
			break
		}
		if gap > 0 && q > 0.01 {
			low = at
		} else {
			high = at
		}
		at += min(max(gap*r/(q*q), -1), 1.5)
		if !(low < at && at < high) {
			at = max((low+high)/2, high-1)
		}
	}
	return k.mean
}

// columns returns those of efficiency.csv.
func (c *conditional) columns(ctx context.Context, threads int) ([]models.Column, error) {
	const chunk = 1024
	s := c.sample
	columns := maximise.NewColumns(s.Rows(), s.Cost)
	var own [partCount][]float64
	for p, name := range []string{permanent: "efficiency_permanent", transient: "efficiency_transient", effect: "firm_effect"} {
		own[p] = make([]float64, s.Rows())
		if c.has[p] {
			columns = append(columns, models.Column{Name: name, Values: own[p]})
		}
	}
	return columns, parallel.Each(ctx, threads, (s.Rows()+chunk-1)/chunk, func(_, number int) error {
		var t tilter
		for row := number * chunk; row < min((number+1)*chunk, s.Rows()); row++ {
			t.load(c, row)
			plain, mean := t.both(0), min(math.Exp(t.both(-1).log), 1)
			for j, value := range [...]float64{
				maximise.EfficiencyAt: mean, maximise.SDAt: math.Sqrt(max(0, min(math.Exp(t.both(-2).log), 1)-mean*mean)),
				maximise.LowerAt: math.Exp(-t.quantile(inference.Z975, plain)), maximise.UpperAt: math.Exp(-t.quantile(-inference.Z975, plain)),
				maximise.InefficiencyAt: plain.mean, maximise.JLMSAt: math.Exp(-plain.mean),
			} {
				columns[j].Values[row] = value
			}
			if s.Cost {
				columns[maximise.ReciprocalAt].Values[row] = min(math.Exp(-t.both(1).log), 1)
			}
			l := c.firms[s.Firm[row]]
			own[permanent][row], own[transient][row] = min(math.Exp(t.alone(permanent, -1).log), 1), min(math.Exp(t.alone(transient, -1).log), 1)
			own[effect][row] = s.Sign() * (vec.Dot(l.nodes, l.weights) + t.alone(permanent, 0).mean)
		}
		return nil
	})
}
