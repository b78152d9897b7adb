package spatial

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// spilledDraws are joint draws of rho and of inefficiency, in the order of rho. Each has its
// own S = (I - rho W)^-1, so S u is interpolated between the factors at a few nodes.
type spilledDraws struct {
	rho []float64
	// own and total have each row's draws of u and of S u.
	own, total [][]float64
	nodes      []sparse.Node
	// diagonals has that of S at each node.
	diagonals [][]float64
}

// spillDraws reorders own.
func spillDraws(ctx context.Context, w *sparse.Weights, rho []float64, own [][]float64) (*spilledDraws, error) {
	sorted, order := inOrder(rho)
	s := &spilledDraws{rho: sorted, own: own, total: make([][]float64, len(own)), nodes: w.Nodes(sorted)}
	for row, draws := range own {
		own[row], s.total[row] = lists.Pick(draws, order), draws
		clear(draws)
	}
	for _, node := range s.nodes {
		stretch := func(draws [][]float64, rows []int) (part [][]float64) {
			for _, row := range rows {
				part = append(part, draws[row][node.First:])
			}
			return part
		}
		diagonal := make([]float64, len(own))
		err := eachFactor(ctx, w, node.Rho, func(layer sparse.Layer, factor *sparse.Factor) {
			ofLayer := factor.InverseDiagonal()
			for _, period := range layer.Rows {
				sparse.Scatter(diagonal, period, ofLayer)
				factor.AddSolutions(stretch(s.total, period), stretch(own, period), node.Weights)
			}
		})
		if err != nil {
			return nil, err
		}
		s.diagonals = append(s.diagonals, diagonal)
	}
	return s, nil
}

// residual is the largest element of u - (I - rho W) S u over that of S u, at the ends of each stretch, where it is worst.
func (s *spilledDraws) residual(w *sparse.Weights) (worst float64) {
	total := make([]float64, len(s.own))
	for k, node := range s.nodes {
		if k > 0 && node.First == s.nodes[k-1].First {
			continue
		}
		for _, draw := range []int{node.First, node.First + len(node.Weights) - 1} {
			for row := range total {
				total[row] = s.total[row][draw]
			}
			size := max(floats.Norm(total, math.Inf(1)), math.SmallestNonzeroFloat64)
			for row, lag := range w.Lag(total) {
				worst = max(worst, math.Abs(s.own[row][draw]-total[row]+s.rho[draw]*lag)/size)
			}
		}
	}
	return worst
}

// parts writes a row's draws of total, direct and indirect inefficiency.
func (s *spilledDraws) parts(row int, total, direct, indirect []float64) {
	copy(total, s.total[row])
	clear(direct)
	for k, node := range s.nodes {
		vec.AddScaled(direct[node.First:][:len(node.Weights)], s.diagonals[k][row], node.Weights)
	}
	vec.Mul(direct, direct, s.own[row])
	floats.SubTo(indirect, total, direct)
}

// A partSummary gathers one part's posterior, a row at a time.
type partSummary struct {
	name                                   string
	inefficiency, efficiency, lower, upper []float64
	// draws has the row in hand, and means each draw's mean efficiency over the rows.
	draws, means []float64
}

func (p *partSummary) addRow(rows int) {
	count := float64(len(p.draws))
	p.inefficiency = append(p.inefficiency, vec.Sum(p.draws)/count)
	vec.Affine(p.draws, -1, p.draws, 0)
	vec.Exp(p.draws, p.draws)
	vec.AddScaled(p.means, 1/float64(rows), p.draws)
	p.efficiency = append(p.efficiency, vec.Sum(p.draws)/count)
	bounds := diagnostics.Quantiles(p.draws, 0.025, 0.975)
	p.lower, p.upper = append(p.lower, bounds[0]), append(p.upper, bounds[1])
}

// addSpillovers gives the posterior of the paper's equations 15 and 16.
func (b *bayesian) addSpillovers(ctx context.Context, result *models.Result, rho []float64, own [][]float64) error {
	w := b.spatial.weights
	s, err := spillDraws(ctx, w, rho, own)
	if err != nil {
		return err
	}
	var parts []*partSummary
	for _, name := range []string{"total", "direct", "indirect"} {
		parts = append(parts, &partSummary{name: name, draws: make([]float64, len(rho)), means: make([]float64, len(rho))})
	}
	for row := range own {
		s.parts(row, parts[0].draws, parts[1].draws, parts[2].draws)
		for _, part := range parts {
			part.addRow(len(own))
		}
	}
	var inefficiencies, efficiencies, shares, bounds []models.Column
	means := posteriorTable("spatial_means", "Mean efficiency with its spillovers", "measure")
	for k, p := range parts {
		name := "efficiency_" + p.name
		inefficiencies = append(inefficiencies, models.Column{Name: "in" + name, Values: p.inefficiency})
		efficiencies = append(efficiencies, models.Column{Name: name, Values: p.efficiency})
		bounds = append(bounds, models.Column{Name: name + "_lower", Values: p.lower}, models.Column{Name: name + "_upper", Values: p.upper})
		addPosterior(&means, name, p.means)
		if k > 0 {
			shares = append(shares, models.Column{Name: "share_" + p.name, Values: floats.DivTo(make([]float64, len(own)), p.inefficiency, parts[0].inefficiency)})
		}
	}
	columns := slices.Concat(inefficiencies, efficiencies, shares)
	result.Efficiency = slices.Concat(result.Efficiency, columns, bounds)
	result.Tables = append(result.Tables, describe(columns), means)

	residual := s.residual(w)
	verifyPosterior(result, "total inefficiency", residual)
	result.Notes = append(result.Notes, fmt.Sprintf("The column efficiency is for a firm's own u. With S = (I - rho W)^-1, total inefficiency is S u, "+
		"direct is the part on the diagonal of S, and indirect is the rest; each efficiency is the posterior mean of exp(-inefficiency). "+
		"They come from %d joint draws of rho and u, solved to a relative residual of %.0e.", len(rho), residual))
	if s.rho[len(rho)/40] < 0 {
		result.Notes = append(result.Notes, "Rho may be negative, so indirect inefficiency may be too, and efficiencies and shares can pass 1. Set nonnegative_rho = true to rule that out.")
	}
	return nil
}
