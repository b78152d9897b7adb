package components

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// A batch is some firms that are worked on side by side, one to a lane, the longest first.
// Its rows are laid out by rounds: each firm's first row, then each second row, and so on.
// So a round's rows face the first lanes, and every step is one on whole vectors.
type batch struct {
	firms []int
	// sizes counts each lane's rows.
	sizes []float64
	// first is the place of its first row in the columns. rounds gives where each begins, counted from there, and then the end.
	first  int
	rounds []int
}

func (b *batch) rowCount() int { return b.rounds[len(b.rounds)-1] }

// A panel is a sample's rows, in batches of consecutive firms.
type panel struct {
	batches []batch
	// order gives each row's place in the sample.
	order []int
}

func newPanel(s *models.Sample, lanes int) *panel {
	p, byFirm := &panel{order: make([]int, 0, s.Rows())}, s.RowsByFirm()
	for first := 0; first < len(byFirm); first += lanes {
		b := batch{first: len(p.order), rounds: []int{0}}
		for firm := first; firm < min(first+lanes, len(byFirm)); firm++ {
			b.firms = append(b.firms, firm)
		}
		slices.SortStableFunc(b.firms, func(i, j int) int { return len(byFirm[j]) - len(byFirm[i]) })
		for _, firm := range b.firms {
			b.sizes = append(b.sizes, float64(len(byFirm[firm])))
		}
		for round := range byFirm[b.firms[0]] {
			for _, firm := range b.firms {
				if round >= len(byFirm[firm]) {
					break
				}
				p.order = append(p.order, byFirm[firm][round])
			}
			b.rounds = append(b.rounds, len(p.order)-b.first)
		}
		p.batches = append(p.batches, b)
	}
	return p
}

// gather puts a column of the sample in the panel's order.
func (p *panel) gather(column []float64) []float64 {
	gathered := make([]float64, len(column))
	for i, row := range p.order {
		gathered[i] = column[row]
	}
	return gathered
}

func (p *panel) gatherAll(columns [][]float64) (gathered [][]float64) {
	for _, column := range columns {
		gathered = append(gathered, p.gather(column))
	}
	return gathered
}

// An equation is a linear index, whose coefficients begin at first.
type equation struct {
	columns  [][]float64
	hasConst bool
	first    int
	// sparse is nil, or the faster form of the columns of a frontier or a reduced form with many dummies.
	sparse *regress.Sparse
}

func (e equation) end() int { return e.first + len(e.columns) }

func (e equation) of(coefficients []float64) []float64 { return coefficients[e.first:e.end()] }

func (e equation) isAbsent() bool { return len(e.columns) == 0 }

// varying returns the equation without its constant.
func (e equation) varying() equation {
	if e.hasConst && !e.isAbsent() {
		return equation{columns: e.columns[1:], first: e.first + 1}
	}
	return e
}

// data is what the likelihood reads, in the order of a panel. A row's residual is
//
//	e = outcome - unit (frontier + c eta'eps)       eps = endogenous - pi'exogenous
//
// signed as for a production frontier. The coefficients are those of the equations in
// their order here, then each reduced form's, then a root C of the errors' precision C'C:
// its lower triangle by rows, with the logs of its diagonal.
type data struct {
	*panel
	law     law
	isFixed bool

	outcome []float64
	unit    float64
	// spare has the columns that a test adds to the frontier.
	spare, frontier equation
	variances       [partCount]equation
	// endogenous has eta for its coefficients.
	endogenous equation
	exogenous  equation
}

// placed numbers the coefficients.
func (d data) placed() *data {
	next := 0
	for _, e := range []*equation{&d.spare, &d.frontier, &d.variances[0], &d.variances[1], &d.variances[2], &d.variances[3], &d.endogenous} {
		e.first = next
		next = e.end()
	}
	return &d
}

func (d *data) endogenousCount() int { return len(d.endogenous.columns) }

// form returns reduced form k.
func (d *data) form(k int) equation {
	e := d.exogenous
	e.first = d.endogenous.end() + k*len(e.columns)
	return e
}

// rootAt is the place of C's element in row k and column l.
func (d *data) rootAt(k, l int) int { return d.form(d.endogenousCount()).first + k*(k+1)/2 + l }

func (d *data) size() int { return d.rootAt(d.endogenousCount(), 0) }
