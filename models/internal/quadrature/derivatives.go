package quadrature

import "github.com/bsfa-go/bsfa/internal/numeric/vec"

// The derivatives of ln L come from the likelihood with t known (Louis 1982): the
// score is the mean of its score over the nodes, and the Hessian is the mean of
// its Hessian plus the variance of its score.

// What a row's log density, with its ln(1/sigma_v), is differentiated by.
const (
	// ByResidual moves the Group's Residual, and so is in units of sigma_v.
	ByResidual = iota
	ByLogSigmaU
	ByLogSigmaV
	// ByNoise is by the parameter of the noise's law.
	ByNoise
	Variables
)

// A Row is the derivatives of one row's log density with t known.
type Row struct {
	// Score and Curvature are means over the nodes. Curvature[i][j] is set for j <= i.
	Score     [Variables]float64
	Curvature [Variables][Variables]float64
	// Deviations has, at each node, the score less its mean.
	Deviations [Variables][]float64
}

// Differentiate returns the derivatives of a group's row i, which last until the next
// call. Unless isSecond, it sets only the Score.
func (r *Rule) Differentiate(g Group, i int, n Nodes, isSecond bool) *Row {
	size, row, d, slope := len(n.T), &r.row, &r.slopes, g.Slope[i]
	for _, column := range []*[]float64{&d.Z, &d.Q, &d.ZZ, &d.ZQ, &d.QQ} {
		resize(column, size)
	}
	z, weighted := resize(&r.z, size), resize(&r.scratch[0], size)
	vec.Affine(z, slope, n.T, g.Residual[i])
	r.Noise.Differentiate(d, z, isSecond)
	vec.Mul(weighted, n.Weight, d.Z)
	byZ, byU, byV := vec.Sum(weighted), slope*vec.Dot(weighted, n.T), -vec.Dot(weighted, z)
	row.Score = [Variables]float64{byZ, byU, byV - 1, vec.Dot(n.Weight, d.Q)}
	if !isSecond {
		return row
	}

	c, timesT := &row.Curvature, resize(&r.scratch[1], size)
	vec.Mul(weighted, n.Weight, d.ZZ)
	vec.Mul(timesT, weighted, n.T)
	c[ByResidual][ByResidual] = vec.Sum(weighted)
	c[ByLogSigmaU] = [Variables]float64{slope * vec.Sum(timesT), slope*slope*vec.Dot(timesT, n.T) + byU}
	vec.Mul(weighted, weighted, z)
	c[ByLogSigmaV] = [Variables]float64{-vec.Sum(weighted) - byZ, -slope*vec.Dot(timesT, z) - byU, vec.Dot(weighted, z) - byV}
	vec.Mul(weighted, n.Weight, d.ZQ)
	c[ByNoise] = [Variables]float64{vec.Sum(weighted), slope * vec.Dot(weighted, n.T), -vec.Dot(weighted, z), vec.Dot(n.Weight, d.QQ)}

	at := &row.Deviations
	for j := range at {
		resize(&at[j], size)
	}
	vec.Affine(at[ByResidual], 1, d.Z, -byZ)
	vec.Mul(weighted, d.Z, n.T)
	vec.Affine(at[ByLogSigmaU], slope, weighted, -byU)
	vec.Mul(weighted, d.Z, z)
	vec.Affine(at[ByLogSigmaV], -1, weighted, -byV)
	vec.Affine(at[ByNoise], 1, d.Q, -row.Score[ByNoise])
	return row
}

// DifferentiateLaw is Differentiate for the log density of t, by the parameter of its
// law. The deviations last through calls of Differentiate.
func (r *Rule) DifferentiateLaw(n Nodes) (score, curvature float64, deviations []float64) {
	deviations, second := resize(&r.scratch[2], len(n.T)), resize(&r.z, len(n.T))
	r.Law.Differentiate(deviations, second, n.LogT, n.T)
	score = vec.Dot(n.Weight, deviations)
	vec.Affine(deviations, 1, deviations, -score)
	return score, vec.Dot(n.Weight, second), deviations
}

// Influence returns the mean over the nodes of the precision that the noise's law gives row i,
// which is 1 under the normal. Under Student's t it is the row's weight in the frontier.
func (r *Rule) Influence(g Group, i int, n Nodes) float64 {
	z, precision := resize(&r.z, len(n.T)), resize(&r.scratch[1], len(n.T))
	vec.Affine(z, g.Slope[i], n.T, g.Residual[i])
	r.Noise.Approximate(resize(&r.scratch[0], len(z)), precision, z)
	return vec.Dot(n.Weight, precision)
}
