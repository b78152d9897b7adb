package main

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

const rows, periods = 1000, 5

// A shape says how the rows hang together. In a panel x, d and the instruments have half their variance by firm.
type shape int

const (
	section shape = iota
	// panel draws every error afresh for each row.
	panel
	// firmU gives each firm one u.
	firmU
	// lasting also gives the noise and the reduced forms' errors half their variance by firm.
	lasting
)

// A truth is what the data are drawn from:
//
//	y = rho W y + 1 + 0.5 x + 0.3 q1 + 0.2 q2 + v - u
//
// x, d and the instruments w1 to w3 have correlations of 0.5, as do the reduced forms' errors.
type truth struct {
	shape shape
	// tie is the correlation of the noise with the part of q1's error that q2's leaves, so q2 is exogenous.
	tie float64
	// sigmaU scales a half-normal u, beside a noise with sd 0.2.
	sigmaU, decay, rho float64
	// effect scales a normal effect of each firm, and permanent a second half-normal u that is the firm's.
	effect, permanent float64
	// pi1 and pi2 are the instruments' coefficients.
	pi1, pi2 [3]float64
}

// A drawer draws standard normal columns.
type drawer struct {
	*rand.Rand
	periods int
}

func column(value func(row int) float64) []float64 {
	values := make([]float64, rows)
	for row := range values {
		values[row] = value(row)
	}
	return values
}

// normal has that share of its variance by firm.
func (d drawer) normal(share float64) []float64 {
	var firm float64
	return column(func(row int) float64 {
		if row%d.periods == 0 {
			firm = d.NormFloat64()
		}
		return math.Sqrt(share)*firm + math.Sqrt(1-share)*d.NormFloat64()
	})
}

func (t truth) draw(rng *rand.Rand) *table.Table {
	d, data := drawer{rng, periods}, &table.Table{Rows: rows}
	if t.shape == section {
		d.periods = 1
	}
	add := func(name string, value func(row int) float64) []float64 {
		values := column(value)
		data.Header, data.Columns = append(data.Header, name), append(data.Columns, table.Column{Name: name, Numbers: values})
		return values
	}
	add("id", func(row int) float64 { return float64(row / d.periods) })
	time := add("time", func(row int) float64 { return float64(row % d.periods) })
	// The firms stand in a circle.
	add("east", func(row int) float64 { return math.Cos(2 * math.Pi * float64(row-row%d.periods) / rows) })
	add("north", func(row int) float64 { return math.Sin(2 * math.Pi * float64(row-row%d.periods) / rows) })

	common := d.normal(0.5)
	correlated := func(name string) []float64 {
		own := d.normal(0.5)
		return add(name, func(row int) float64 { return (common[row] + own[row]) / math.Sqrt2 })
	}
	x, w1, w2, w3 := correlated("x"), correlated("w1"), correlated("w2"), correlated("w3")
	correlated("d")

	errorShare, uShare := 0.0, 0.0
	if t.shape == lasting {
		errorShare = 0.5
	}
	if t.shape >= firmU {
		uShare = 1
	}
	apart, e2, own, score := d.normal(errorShare), d.normal(errorShare), d.normal(errorShare), d.normal(uShare)
	level := make([]float64, rows)
	if t.effect+t.permanent > 0 {
		effect, permanent := d.normal(1), d.normal(1)
		level = column(func(row int) float64 { return t.effect*effect[row] - t.permanent*math.Abs(permanent[row]) })
	}
	fitted := func(pi [3]float64, row int) float64 {
		return 0.3*x[row] + pi[0]*w1[row] + pi[1]*w2[row] + pi[2]*w3[row]
	}
	q1 := add("q1", func(row int) float64 { return fitted(t.pi1, row) + 0.5*e2[row] + math.Sqrt(0.75)*apart[row] })
	q2 := add("q2", func(row int) float64 { return fitted(t.pi2, row) + e2[row] })
	y := t.spread(d.periods, column(func(row int) float64 {
		noise := 0.2 * (t.tie*apart[row] + math.Sqrt(1-t.tie*t.tie)*own[row])
		u := t.sigmaU * math.Abs(score[row]) * math.Exp(t.decay*(periods-1-time[row]))
		return 1 + 0.5*x[row] + 0.3*q1[row] + 0.2*q2[row] + level[row] + noise - u
	}))
	add("y", func(row int) float64 { return y[row] })
	return data
}

// spread solves y = rho W y + own, where W averages the two firms on each side.
func (t truth) spread(periods int, own []float64) []float64 {
	y := own
	for step := 0; step < 60 && t.rho != 0; step++ {
		y = column(func(row int) float64 {
			at := func(firms int) float64 { return y[(row+rows+firms*periods)%rows] }
			return own[row] + t.rho*(at(-2)+at(-1)+at(1)+at(2))/4
		})
	}
	return y
}
