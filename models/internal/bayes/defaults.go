package bayes

// This file has the pieces that models build their default priors from. None depends
// on the units or the origin of any term.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// A log variance has the prior sd levelSD at the means of its terms, so that its sd is
// within a factor of 7 of its median, and the prior sd slopeSD for one sd of each term.
const levelSD, slopeSD = 2.0, 1.0

// Shared returns the defaults of beta, ln_sigma_v2, eta, pi and cov, from least squares.
// With flat priors on both beta and eta, weak instruments would leave the posterior improper.
func Shared(s *models.Sample) priors.Set {
	variance := ResidualVariance(s, s.Outcome, s.Frontier)
	set := priors.Set{Beta: &priors.Normal{Flat: true}, LnSigmaV2: LogVariance(s, s.Noise, math.Log(variance/2))}
	if len(s.Endogenous) == 0 {
		return set
	}
	set.Pi, set.Eta = &priors.Normal{Flat: true}, &priors.Normal{Centred: len(s.Noise) > 1}
	// This is the least whole df that gives the prior a mean, which is then its scale.
	set.Cov = &priors.InverseWishart{DF: float64(len(s.Endogenous) + 2)}
	for k, variable := range s.Endogenous {
		set.Cov.Diagonal = append(set.Cov.Diagonal, ResidualVariance(s, variable, s.Exogenous))
		// One sd of what is its own in an error moves the noise by some three residual sds at most.
		own := ResidualVariance(s, variable, slices.Concat(s.Exogenous, s.Endogenous[:k], s.Endogenous[k+1:]))
		set.Eta.Variance = append(set.Eta.Variance, 9*variance/own)
	}
	return set
}

// ResidualVariance returns that of weighted least squares, kept above zero.
func ResidualVariance(s *models.Sample, outcome models.Term, design models.Design) float64 {
	count := float64(s.Rows())
	if s.Weights != nil {
		count = floats.Sum(s.Weights)
	}
	fit := regress.LeastSquares(outcome.Values, design.Columns(), s.Weights)
	return max(fit.SumOfSquares/count, 1e-20*math.Pow(spread(s, outcome), 2))
}

// spread returns a term's sd, or its size where it does not vary.
func spread(s *models.Sample, term models.Term) float64 {
	mean, sd := stat.PopMeanStdDev(term.Values, s.Weights)
	if sd > 1e-12*math.Abs(mean) {
		return sd
	}
	return cmp.Or(math.Abs(mean), 1)
}

// Equation returns the prior under which an equation is N(centre, level^2) at the means of
// its terms, and one sd of each term adds N(0, slope^2). Without a constant, each
// term's root mean square adds N(0, level^2).
func Equation(s *models.Sample, design models.Design, centre, level, slope float64) *priors.Normal {
	prior := &priors.Normal{Mean: make([]float64, len(design)), Centred: design.HasConst() && len(design) > 1}
	centres := means(design, s.Weights)
	for j, term := range design {
		sd := slope / spread(s, term)
		switch {
		case !design.HasConst():
			sd = level / math.Hypot(centres[j], stat.PopStdDev(term.Values, s.Weights))
		case j == 0:
			prior.Mean[j], sd = centre, level
		}
		prior.Variance = append(prior.Variance, sd*sd)
	}
	if !design.HasConst() && len(design) > 0 {
		// Terms that add up to a constant, as a full set of dummies does, share the centre.
		prior.Mean = regress.LeastSquares(slices.Repeat([]float64{centre}, s.Rows()), design.Columns(), s.Weights).Coefficients
	}
	return prior
}

// LogVariance returns the prior of a log variance, or a log squared scale, with that centre.
func LogVariance(s *models.Sample, design models.Design, centre float64) *priors.Normal {
	return Equation(s, design, centre, levelSD, slopeSD)
}

// LogScaleSD is the sd of the log scale of a typical row under LogVariance, for that many slopes.
func LogScaleSD(slopes int) float64 {
	return math.Sqrt(levelSD*levelSD+float64(slopes)*slopeSD*slopeSD) / 2
}

// MedianInefficiency is the median of u that the default priors aim at.
func MedianInefficiency(given priors.Set) float64 {
	if given.MedianEfficiency == 0 {
		return math.Exp(-2)
	}
	return -math.Log(given.MedianEfficiency)
}

// LogMedian returns the median of ln u = sd z + ln t, for a standard normal z and
// equally likely values of ln t. The centre of a LogVariance that gives u the
// median m is then 2 (ln m - LogMedian).
func LogMedian(sd float64, logT []float64) float64 {
	low, high := slices.Min(logT), slices.Max(logT)
	for range 30 {
		middle, below := (low+high)/2, 0.0
		for _, value := range logT {
			below += special.NormalCDF((middle - value) / sd)
		}
		if below < float64(len(logT))/2 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
