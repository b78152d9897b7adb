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
	rows [][]float64
	// uScale is the sd that the chain itself gives u's error under UnitU, else 1.
	uScale  float64
	scratch []float64
	normal  *basis.Normal
	sum     [][]float64
}

// NewMatrices returns a workspace for the structure.
func (s *Structure) NewMatrices() *Matrices {
	d := s.Errors
	return &Matrices{
		Covariance: basis.Square(d), Precision: basis.Square(d), OnNoise: make([]float64, d), OnU: make([]float64, d),
		structure: s, rows: basis.Square(d), scratch: make([]float64, d), normal: basis.NewNormal(d), sum: basis.Square(d),
	}
}

// Set computes the matrices at phi.
func (m *Matrices) Set(phi []float64) {
	m.LogDeterminant, m.uScale = 0, 1
	for j := range m.rows {
		clear(m.rows[j])
		clear(m.Precision[j])
		clear(m.Covariance[j])
	}
	for i := range m.structure.links {
		m.addLink(&m.structure.links[i], m.rows[i], phi)
	}
	if m.structure.UnitU {
		m.uScale = math.Sqrt(m.Covariance[U][U])
		scaleU(m.Covariance, 1/m.uScale)
		scaleU(m.Precision, m.uScale)
		m.Covariance[U][U] = 1
		m.LogDeterminant += 2 * math.Log(m.uScale)
	}

	noise := m.Precision[Noise]
	for k := U; k < len(noise); k++ {
		m.OnNoise[k] = -noise[k] / noise[Noise]
	}
	m.Kappa = m.WithoutNoise(U, U)
	for k := Endogenous; k < len(noise); k++ {
		m.OnU[k] = -m.WithoutNoise(U, k) / m.Kappa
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

// WithoutNoise returns an element of the precision of the errors other than the noise.
func (m *Matrices) WithoutNoise(a, b int) float64 {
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

// AddByConditionalU adds derivatives by OnU and by ln sd(u | reduced forms) to
// the derivatives by the precision.
func (m *Matrices) AddByConditionalU(byPrecision [][]float64, byOnU []float64, byLogSD float64) {
	// WithoutNoise(a, b) moves as t_a' dPrecision t_b, where t_a = unit_a + OnNoise[a] unit_noise.
	other := m.scratch
	other[Noise], other[U] = 0, -byLogSD/(2*m.Kappa)
	for k := Endogenous; k < len(other); k++ {
		other[k] = -byOnU[k] / m.Kappa
		other[U] += other[k] * m.OnU[k]
	}
	other[Noise] = vec.Dot(other, m.OnNoise)
	for k, value := range other {
		byPrecision[U][k] += value / 2
		byPrecision[k][U] += value / 2
		byPrecision[Noise][k] += m.OnNoise[U] * value / 2
		byPrecision[k][Noise] += m.OnNoise[U] * value / 2
	}
}

// Gradient writes the gradient by phi of the log prior plus a log likelihood,
// which is rows/2 times LogDeterminant plus a function with these derivatives by
// the precision. It overwrites byPrecision.
func (m *Matrices) Gradient(gradient []float64, byPrecision [][]float64, rows float64, prior *Prior) {
	if m.structure.UnitU {
		m.undoRescaling(byPrecision, rows)
	}
	for j, row := range byPrecision {
		vec.AddScaled(row, -0.5, prior.Scale[j])
	}
	for i := range m.structure.links {
		l, row := &m.structure.links[i], m.rows[i]
		for k := range m.scratch {
			m.scratch[k] = vec.Dot(byPrecision[k], row)
		}
		for j, parent := range l.parents {
			gradient[l.at+j] = -2 * m.scratch[parent] * row[l.child]
		}
		if l.hasSD {
			gradient[l.at+len(l.parents)] = -2*vec.Dot(m.scratch, row) - rows - prior.count(m.structure, l)
		}
	}
}

// undoRescaling turns derivatives by the precision into those by the chain's own,
// before u's error was scaled to unit variance.
func (m *Matrices) undoRescaling(byPrecision [][]float64, rows float64) {
	byLogVariance := vec.Dot(byPrecision[U], m.Precision[U]) + rows/2
	// The variance moves as -c' dPrecision c, where c is u's column of the covariance.
	copy(m.scratch, m.Covariance[U])
	m.scratch[U] = m.uScale
	scaleU(byPrecision, m.uScale)
	for j, row := range byPrecision {
		vec.AddScaled(row, -byLogVariance*m.scratch[j], m.scratch)
	}
}
