package covariance

import "github.com/bsfa-go/bsfa/internal/numeric/tape"

// A Density is a workspace for a prior's density of the covariance's free elements.
type Density struct {
	structure *Structure
	prior     *Prior
	// lower and inverse are the Cholesky factor, in the chain's order, and its inverse.
	lower, inverse [][]tape.Var
	// powers holds the exponent of each link's residual sd in the density, negated.
	powers []float64
}

// NewDensity returns a workspace for that prior.
func (s *Structure) NewDensity(prior *Prior) *Density {
	d := &Density{structure: s, prior: prior, lower: tape.Square(s.Errors), inverse: tape.Square(s.Errors), powers: make([]float64, s.Errors)}
	for i := range s.links {
		// Beside the prior of phi, this is the Jacobian from the covariance to phi.
		l := &s.links[i]
		d.powers[i] += 2
		if l.hasSD {
			d.powers[i] += prior.count(s, l)
		} else {
			d.powers[i] += float64(len(l.parents))
		}
		for j, earlier := range s.links[:i] {
			if !s.Uncorrelated(l.child, earlier.child) {
				d.powers[j] += 2
			}
		}
	}
	return d
}

// Log returns the log density, up to a constant, at a covariance that has the structure.
func (d *Density) Log(t *tape.Tape, covariance [][]tape.Var) tape.Var {
	links, total := d.structure.links, t.Number(0)
	for i := range links {
		for j := range i + 1 {
			d.lower[i][j] = covariance[links[i].child][links[j].child]
		}
	}
	tape.Cholesky(d.lower)
	for i := range links {
		// Row i of the inverse turns the errors into link i's residual, in units of its sd.
		row := d.inverse[i][:i+1]
		for j := range i {
			row[j] = t.Number(0)
		}
		row[i] = t.Number(1)
		tape.SolveTransposed(d.lower[:i+1], row)
		if !links[i].hasSD {
			// The chain's own u has a residual sd of 1, before it is rescaled.
			row[i] = t.Number(1)
		}
		for j, a := range row {
			scale := d.prior.Scale[links[j].child]
			total = total.AddScaled(-scale[links[j].child]/2, a.Square())
			for k, b := range row[:j] {
				if weight := scale[links[k].child]; weight != 0 {
					total = total.AddScaled(-weight, a.Mul(b))
				}
			}
		}
		total = total.AddScaled(-d.powers[i], d.lower[i][i].Log())
	}
	return total
}
