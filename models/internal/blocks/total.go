package blocks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/models"
)

// TotalNoise undoes the control function. With v = c eta'eps + w, eps ~ N(0, Omega) and
// c = sigma_w over its value where the noise's terms are 0 (Karakaplan and Kutlu, 2017),
//
//	var(v) = sigma_w^2 + eta'Omega eta                 at c = 1
//	cor(v, eps_k) = (Omega eta)_k / sqrt(var(v) Omega_kk)     at any c
//
// and the paper's correlations, with the standardised errors Omega^(-1/2) eps, are
// Omega^(1/2) eta / sd(v). They are the plain ones if there is one endogenous variable.
type TotalNoise struct {
	// Places are those of ln sigma_w^2, eta and Omega among the parameters.
	Places []int
	// Names are the variance's, the sd's and then the correlations'.
	Names []string
	// Title and Note go with the table.
	Title, Note string

	omega models.Block
	count int
}

// The places of the figures that come before the correlations.
const (
	VarianceAt = iota
	SDAt
	FirstCorrelation
)

// NewTotalNoise reports false unless the layout has one set of slopes eta, and a normal noise with a constant.
func NewTotalNoise(layout models.Layout) (TotalNoise, bool) {
	noise, slopes, errors := layout.With(models.Noise), layout.With(models.Endogeneity), layout.With(models.Errors)
	if len(noise) != 1 || len(slopes) != 1 || len(errors) != 1 || !noise[0].Terms.HasConst() {
		return TotalNoise{}, false
	}
	t := TotalNoise{omega: errors[0], count: len(slopes[0].Elements), Names: []string{"noise_variance", "noise_sd"},
		Title: "The whole noise, and its correlations with the reduced forms' errors"}
	t.Places = slices.Concat([]int{layout.Start(layout.Find(models.Noise))},
		layout.Places(layout.Find(models.Endogeneity)), layout.Places(layout.Find(models.Errors)))
	if len(noise[0].Terms) > 1 {
		t.Note = "The whole noise's variance is that where the noise's terms are 0."
	}
	for _, name := range []string{"cor", "standardised_cor"}[:min(t.count, 2)] {
		for _, element := range slopes[0].Elements {
			t.Names = append(t.Names, name+"[noise:"+element.Label+"]")
		}
	}
	return t, true
}

// At gives the figures in the order of Names, from the parameters at Places.
func (t TotalNoise) At(parameters []float64) []float64 {
	eta := mat.NewVecDense(t.count, parameters[1:1+t.count])
	omega := mat.NewSymDense(t.count, slices.Concat(t.omega.Matrix(parameters[1+t.count:])...))
	var covariances mat.VecDense
	covariances.MulVec(omega, eta)
	variance := math.Exp(parameters[0]) + mat.Dot(eta, &covariances)
	figures := []float64{variance, math.Sqrt(variance)}
	for k := range t.count {
		figures = append(figures, covariances.AtVec(k)/math.Sqrt(variance*omega.At(k, k)))
	}
	if t.count == 1 {
		return figures
	}
	var root mat.SymDense
	root.ReuseAsSym(t.count)
	if math.IsNaN(variance) || root.PowPSD(omega, 0.5) != nil {
		return append(figures, slices.Repeat([]float64{math.NaN()}, t.count)...)
	}
	covariances.MulVec(&root, eta)
	for k := range t.count {
		figures = append(figures, covariances.AtVec(k)/figures[SDAt])
	}
	return figures
}
