package panel

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/laws"
)

// studentRows holds a panel with each unit's rows together, in the chains' order of units.
type studentRows struct {
	columns regress.Columns
	outcome []float64
	// starts gives each unit's first row and then the end.
	starts []int
}

func newStudentRows(m *Model) *studentRows {
	f, r := firms{order: slices.Concat(m.Rows...)}, &studentRows{starts: []int{0}}
	for unit, rows := range m.Rows {
		r.starts = append(r.starts, r.starts[unit]+len(rows))
	}
	r.outcome = f.gather(m.Frontier.Residuals[0], 1)
	r.columns = m.Frontier.Arranged(func(column []float64) []float64 { return f.gather(column, 1) })
	return r
}

// residuals writes the outcome less the frontier, for the rows from the given one.
func (r *studentRows) residuals(dst []float64, from int, theta []float64) {
	copy(dst, r.outcome[from:])
	r.columns.AddTo(dst, -1, theta, from)
}

// studentNoise is the density of the rows under Student-t noise, with no mixing variables. With
// a = noise_precision/df, a row's v = y - x'beta + u has the log density
//
//	constant - (df + 1)/2 ln(1 + a v^2)
type studentNoise struct {
	*studentRows
	workspaces []studentWorkspace
	// noise and logs have an element for each row.
	noise, logs []float64
}

// A studentWorkspace is one worker's, for a pass over one block.
type studentWorkspace struct {
	// residual is by row. pulls has v/(1 + a v^2) by node and row, and logs the sum of ln(1 + a v^2) by node and unit.
	residual, pulls, logs, product []float64
}

func newStudentNoise(rows *studentRows, workers int) *studentNoise {
	n := len(rows.outcome)
	return &studentNoise{rows, make([]studentWorkspace, workers), make([]float64, n), make([]float64, n)}
}

func resized(x *[]float64, length int) []float64 {
	*x = slices.Grow((*x)[:0], length)[:length]
	return *x
}

func (l *studentNoise) Integrate(b *grid.Block, p *Parameters, sums Sums) {
	w, starts, a := &l.workspaces[b.Worker], l.starts[b.From:b.To+1], p.NoisePrecision/p.NoiseDF
	units, rows := len(starts)-1, starts[len(starts)-1]-starts[0]
	l.residuals(resized(&w.residual, rows), starts[0], p.Theta)
	resized(&w.pulls, rows*len(b.Nodes))
	resized(&w.logs, units*len(b.Nodes))
	w.approximate(b, starts, a, p.NoiseDF)
	b.Centre()
	b.Lay()
	for k := range b.Nodes {
		logs := w.logs[k*units:][:units]
		w.atNode(logs, w.pulls[k*rows:][:rows], b.Nodes[k].U, starts, a)
		vec.AddScaled(b.Nodes[k].LogDensity, -(p.NoiseDF+1)/2, logs)
	}
	b.Weigh()
	if !b.WantsGradient() {
		return
	}
	b.TakeMoments()
	// squares is the expected sum of v^2/(1 + a v^2), and mean each row's expected pull.
	logs, squares, mean := 0.0, 0.0, resized(&w.product, rows)
	clear(mean)
	for k := range b.Nodes {
		node, pulls := &b.Nodes[k], w.pulls[k*rows:]
		logs += vec.Dot(node.Weight, w.logs[k*units:])
		for i, weight := range node.Weight {
			sum := 0.0
			for row := starts[i] - starts[0]; row < starts[i+1]-starts[0]; row++ {
				mean[row] += weight * pulls[row]
				sum += pulls[row]
			}
			squares += weight * sum * node.U[i]
		}
	}
	byLogA := -(p.NoiseDF + 1) / 2 * a * (squares + vec.Dot(mean, w.residual))
	sums.AddByLogPrecision(byLogA)
	sums.values[sums.at.noiseDF] -= byLogA + p.NoiseDF/2*logs
	vec.Affine(mean, (p.NoiseDF+1)*a, mean, 0)
	l.columns.AddBlockDots(sums.Theta(), mean, starts[0])
}

// approximate gives the block a normal like each unit's likelihood, by reweighting its rows.
func (w *studentWorkspace) approximate(b *grid.Block, starts []int, a, df float64) {
	for i := range b.Implied {
		residuals := w.residual[starts[i]-starts[0] : starts[i+1]-starts[0]]
		implied, total := 0.0, 0.0
		for _, residual := range residuals {
			implied -= residual / float64(len(residuals))
		}
		for range 2 {
			u, sum := max(implied, 0), 0.0
			total = 0
			for _, residual := range residuals {
				weight := 1 / (1 + a*(residual+u)*(residual+u))
				sum, total = sum+weight*residual, total+weight
			}
			implied = -sum / total
		}
		// A row's information is (df + 1)/(df + 3) of its mean weight.
		b.Implied[i], b.Precision[i] = implied, total*a*(df+1)*(df+1)/(df+3)
	}
}

// atNode writes each unit's sum of ln(1 + a v^2), and each row's pull. It takes one log for several rows.
func (w *studentWorkspace) atNode(logs, pulls, u []float64, starts []int, a float64) {
	const largest = 1e100
	products := resized(&w.product, len(logs))
	for i := range logs {
		first, end := starts[i]-starts[0], starts[i+1]-starts[0]
		product, taken, u, pulls := 1.0, 0.0, u[i], pulls[first:end]
		for row, residual := range w.residual[first:end] {
			v := residual + u
			factor := 1 + a*v*v
			pulls[row] = v / factor
			if product > largest || factor > largest {
				product, factor, taken = 1, 1, taken+math.Log(product)+math.Log(factor)
			}
			product *= factor
		}
		products[i], logs[i] = product, taken
	}
	vec.Log(products, products)
	vec.AddScaled(logs, 1, products)
}

// Rest has no use for units, which Model.LogLikelihood takes by quadrature.
func (l *studentNoise) Rest(p *Parameters, sums Sums, _ []float64) float64 {
	rows := float64(len(l.outcome))
	constant, byLogDF, _ := laws.StudentConstant(p.NoiseDF)
	sums.AddByLogPrecision(rows / 2)
	sums.values[sums.at.noiseDF] += rows * byLogDF
	return rows * (constant + math.Log(p.NoisePrecision)/2)
}

// The rows have no latent variables of their own.
func (*studentNoise) DrawRows()            {}
func (*studentNoise) Transient() []float64 { return nil }
