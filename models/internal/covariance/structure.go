// Package covariance writes the covariance of the errors in equation 4.2 of
// Griffiths and Hajargasht as a chain of regressions: each error on some earlier
// ones. Any values of its coefficients then give a valid covariance, with zeros
// where the user asked for them.
package covariance

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/models/internal/basis"
)

// The errors are numbered in this order, the reduced forms' from Endogenous on.
const (
	Noise = iota
	U
	Endogenous
)

// pairs names each pair of groups of errors, at the group that it leaves out.
var pairs = []string{Noise: "u:endogenous", U: "noise:endogenous", Endogenous: "noise:u"}

// A Structure is the shape of the chain. Its parameters, called phi, are each
// link's coefficients and then the log of its residual sd.
type Structure struct {
	// Errors is the number of errors, and Size the length of phi.
	Errors, Size int
	// UnitU holds the variance of u's error at 1, as for a normal score.
	UnitU bool

	uncorrelated [3]bool
	links        []link
}

type link struct {
	child   int
	parents []int
	// at is the place of its first coefficient in phi.
	at    int
	hasSD bool
}

// New returns the structure for that many endogenous variables, in which the
// pairs listed, as in the config's key, are uncorrelated.
func New(endogenous int, uncorrelated []string, unitU bool) (*Structure, error) {
	s := &Structure{Errors: Endogenous + endogenous, UnitU: unitU}
	groups := []int{Endogenous, U, Noise}
	if unitU {
		groups = []int{U, Endogenous, Noise}
	}
	for _, name := range uncorrelated {
		other := slices.Index(pairs, name)
		if other < 0 {
			return nil, problem.InKey("uncorrelated", "there is no pair %q; %s", name, suggest.Hint(name, pairs))
		}
		s.uncorrelated[other] = true
	}
	// A lone uncorrelated pair must come first. Later in the chain, leaving out a
	// coefficient would zero a partial correlation instead.
	if other := slices.Index(s.uncorrelated[:], true); other >= 0 && !slices.Contains(s.uncorrelated[other+1:], true) {
		groups = append(slices.DeleteFunc(groups, func(group int) bool { return group == other }), other)
	}
	for _, group := range groups {
		for child := range s.Errors {
			if min(child, Endogenous) == group {
				s.addLink(child)
			}
		}
	}
	return s, nil
}

func (s *Structure) addLink(child int) {
	l := link{child: child, at: s.Size, hasSD: child != U || !s.UnitU}
	for _, earlier := range s.links {
		if !s.Uncorrelated(child, earlier.child) {
			l.parents = append(l.parents, earlier.child)
		}
	}
	s.Size += len(l.parents)
	if l.hasSD {
		s.Size++
	}
	s.links = append(s.links, l)
}

// Uncorrelated reports whether two errors' covariance is held at zero.
func (s *Structure) Uncorrelated(a, b int) bool {
	a, b = min(a, Endogenous), min(b, Endogenous)
	return a != b && s.uncorrelated[Noise+U+Endogenous-a-b]
}

// Rescaled reports that u's error is regressed on others and then scaled to unit
// variance, which is the one case where phi is not conjugate.
func (s *Structure) Rescaled() bool {
	return s.UnitU && slices.ContainsFunc(s.links, func(l link) bool { return l.child == U && len(l.parents) > 0 })
}

// LogSDs lists the places in phi of the links' log sds.
func (s *Structure) LogSDs() (places []int) {
	for _, l := range s.links {
		if l.hasSD {
			places = append(places, l.at+len(l.parents))
		}
	}
	return places
}

func (l *link) coefficients(phi []float64) []float64 { return phi[l.at : l.at+len(l.parents)] }

func (l *link) logSD(phi []float64) float64 {
	if !l.hasSD {
		return 0
	}
	return phi[l.at+len(l.parents)]
}

// regress sets n up for the link's regression in a matrix of cross-products, and
// returns the residual sum of squares, or NaN if there is no solution.
func (l *link) regress(n *basis.Normal, products [][]float64) float64 {
	for j, parent := range l.parents {
		n.Shift[j] = products[parent][l.child]
		for k, other := range l.parents {
			n.Precision[j][k] = products[parent][other]
		}
	}
	if !n.Factor(len(l.parents)) {
		return math.NaN()
	}
	squares := products[l.child][l.child]
	for _, explained := range n.Shift[:len(l.parents)] {
		squares -= explained * explained
	}
	return squares
}

// Phi returns the parameters of a covariance that has the structure.
func (s *Structure) Phi(covariance [][]float64) []float64 {
	phi := make([]float64, s.Size)
	s.WritePhi(phi, covariance, basis.NewNormal(s.Errors))
	return phi
}

// WritePhi is Phi, with n for a workspace.
func (s *Structure) WritePhi(phi []float64, covariance [][]float64, n *basis.Normal) {
	for _, l := range s.links {
		sd := math.Sqrt(l.regress(n, covariance))
		coefficients := l.coefficients(phi)
		copy(coefficients, n.Shift)
		n.Solve(coefficients)
		if l.hasSD {
			phi[l.at+len(l.parents)] = math.Log(sd)
			continue
		}
		for j := range coefficients {
			coefficients[j] /= sd
		}
	}
}
