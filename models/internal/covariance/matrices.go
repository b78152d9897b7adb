package covariance

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
)

// Matrices is a workspace that holds the errors' distribution at some phi.
type Matrices struct {
	Covariance, Precision [][]float64
	// LogDeterminant is the precision's.
	LogDeterminant float64
	// Given the errors after it, the noise has the mean OnNoise'errors and the
	// precision Precision[Noise][Noise]. Given the reduced forms' errors, u's has
	// the mean OnU'errors and the precision Kappa (equations 4.5 and 4.6).
	OnNoise, OnU []float64
	Kappa        float64

	structure *Structure
	// rows[i] times the errors is link i's residual, in units of its sd.
	rows   [][]float64
	normal *basis.Normal
	sum    [][]float64
}

// NewMatrices returns a workspace for the structure.
func (s *Structure) NewMatrices() *Matrices {
	d := s.Errors
	return &Matrices{
		Covariance: basis.Square(d), Precision: basis.Square(d), OnNoise: make([]float64, d), OnU: make([]float64, d),
		structure: s, rows: basis.Square(d), normal: basis.NewNormal(d), sum: basis.Square(d),
	}
}

// Set computes the matrices at phi.
func (m *Matrices) Set(phi []float64) {
	m.LogDeterminant = 0
	for j := range m.rows {
		clear(m.rows[j])
		clear(m.Precision[j])
		clear(m.Covariance[j])
	}
	for i := range m.structure.links {
		m.addLink(&m.structure.links[i], m.rows[i], phi)
	}
	if m.structure.UnitU {
		sd := math.Sqrt(m.Covariance[U][U])
		scaleU(m.Covariance, 1/sd)
		scaleU(m.Precision, sd)
		m.Covariance[U][U] = 1
		m.LogDeterminant += 2 * math.Log(sd)
	}

	noise := m.Precision[Noise]
	for k := U; k < len(noise); k++ {
		m.OnNoise[k] = -noise[k] / noise[Noise]
	}
	m.Kappa = m.withoutNoise(U, U)
	for k := Endogenous; k < len(noise); k++ {
		m.OnU[k] = -m.withoutNoise(U, k) / m.Kappa
	}
}

func (m *Matrices) addLink(l *link, row, phi []float64) {
	logSD := l.logSD(phi)
	sd := math.Exp(logSD)
	m.LogDeterminant -= 2 * logSD
	row[l.child] = 1 / sd
	covariances := m.Covariance[l.child]
	for j, parent := range l.parents {
		row[parent] = -phi[l.at+j] / sd
		vec.AddScaled(covariances, phi[l.at+j], m.Covariance[parent])
	}
	variance := sd * sd
	for j, parent := range l.parents {
		variance += phi[l.at+j] * covariances[parent]
	}
	covariances[l.child] = variance
	for k, weight := range row {
		m.Covariance[k][l.child] = covariances[k]
		vec.AddScaled(m.Precision[k], weight, row)
	}
}

func scaleU(matrix [][]float64, factor float64) {
	for k := range matrix {
		matrix[U][k] *= factor
		matrix[k][U] *= factor
	}
}

// withoutNoise returns an element of the precision of the errors other than the noise.
func (m *Matrices) withoutNoise(a, b int) float64 {
	return m.Precision[a][b] + m.OnNoise[a]*m.Precision[Noise][b]
}

// LogLikelihood returns that of rows normal errors with these cross-products, up to a constant.
func (m *Matrices) LogLikelihood(products [][]float64, rows float64) float64 {
	total := rows * m.LogDeterminant
	for j, row := range m.Precision {
		total -= vec.Dot(row, products[j])
	}
	return total / 2
}
