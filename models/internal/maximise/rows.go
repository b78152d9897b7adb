package maximise

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Rows are a sample's, with those of each firm and of each cluster together.
type Rows struct {
	// Order gives each row's place in the sample, or is nil for the sample's order.
	Order []int
	// Firms gives each firm's first row and then the end. It is nil where the units are rows.
	Firms []int
	// Clusters has the weights, in this order.
	Clusters inference.Clusters
}

// Arrange orders the rows. Within a cluster or a firm they follow rank, unless it is nil.
func (p *Plan) Arrange(rank []int) *Rows {
	s, r := p.Sample, &Rows{}
	cluster, _ := p.clusterKey()
	keys := [][]int{cluster, nil, rank}
	if p.unit == models.ByFirm {
		keys[1] = s.Firm
	}
	keys = slices.DeleteFunc(keys, func(key []int) bool { return key == nil })
	if len(keys) > 0 {
		r.Order = inference.Arrange(keys...)
	}
	if p.unit == models.ByFirm {
		r.Firms = inference.Runs(r.Order, s.Firm)
	}
	r.Clusters = inference.Clusters{Rows: s.Rows(), Starts: r.Firms, Weights: r.gather(s.Weights), Repeated: !p.isSampled()}
	if cluster != nil {
		r.Clusters.Starts, r.Clusters.Repeated = inference.Runs(r.Order, cluster), false
	}
	return r
}

// gather puts one of the sample's columns in order.
func (r *Rows) gather(column []float64) []float64 {
	if r.Order == nil || column == nil {
		return column
	}
	return inference.Pick(column, r.Order)
}

// count is the number of rows, with their weights.
func (r *Rows) count() float64 {
	if r.Clusters.Weights == nil {
		return float64(r.Clusters.Rows)
	}
	return vec.Sum(r.Clusters.Weights)
}

func (p *Plan) isSampled() bool { return p.WeightType == Sampling && p.Sample.Weights != nil }

// HasFirms reports whether any rows share a firm.
func (p *Plan) HasFirms() bool { return p.Sample.Firm != nil && p.Sample.IsPanel() }

func (p *Plan) isClustered() bool { return p.SE == Cluster || p.SE == Bootstrap }

// clusterKey gives each row's cluster, or nil when the units are the clusters, and what they are called.
func (p *Plan) clusterKey() (key []int, name string) {
	switch s := p.Sample; {
	case p.isClustered() && s.Cluster != nil:
		return s.Cluster, "clusters"
	case p.unit == models.ByFirm:
		return nil, "firms"
	case p.isClustered() && (p.HasFirms() || s.HasID):
		return s.Firm, "firms"
	}
	return nil, "rows"
}

// firstChange describes two rows of one unit that differ in a value, or returns "".
func firstChange[T comparable](p *Plan, values []T) string {
	if p.unit != models.ByFirm || values == nil {
		return ""
	}
	s, first := p.Sample, make([]int, p.Sample.Firms())
	for row, firm := range slices.Backward(s.Firm) {
		first[firm] = row
	}
	for row, firm := range s.Firm {
		if values[row] != values[first[firm]] {
			return fmt.Sprintf("%s and %s, both of firm %s", s.RowName(first[firm]), s.RowName(row), s.FirmIDs[firm])
		}
	}
	return ""
}

// FirstChange describes two rows of one firm that differ in a term, or returns "".
func FirstChange(s *models.Sample, term models.Term) string {
	return firstChange(&Plan{Sample: s, unit: models.ByFirm}, term.Values)
}

func (p *Plan) checkWeights() error {
	s := p.Sample
	if s.Weights == nil {
		return nil
	}
	if len(s.Weights) != s.Rows() {
		return problem.InKey("weights", "there are %d for %d rows", len(s.Weights), s.Rows())
	}
	if row := slices.IndexFunc(s.Weights, func(w float64) bool { return !(w >= 0 && w < 1e15) }); row >= 0 {
		return problem.InKey("weights", "the weight in %s is %v; weights lie between 0 and 1e15", s.RowName(row), s.Weights[row])
	}
	if rows := firstChange(p, s.Weights); rows != "" {
		return problem.InKey("weights", "they differ between %s; a panel model weighs whole firms, so give each firm one weight", rows)
	}
	total := vec.Sum(s.Weights)
	if p.isSampled() && total > 0 {
		weights := make([]float64, s.Rows())
		vec.Affine(weights, float64(s.Rows())/total, s.Weights, 0)
		s.Weights = weights
	} else if total <= float64(len(s.Frontier)+len(s.Exogenous)+2) {
		return problem.InKey("weights", `they count copies of each row, and sum to only %.4g; `+
			`if they are sampling weights, set weight_type = "sampling"`, total)
	}
	return nil
}

func (p *Plan) checkClusters() error {
	if !p.isClustered() {
		return nil
	}
	key, name := p.clusterKey()
	if name == "rows" && p.SE == Cluster && p.Method != GMM {
		return problem.InKey("se", `"cluster" needs something to cluster by; set id in [data] or cluster = "COLUMN", or use "robust"`)
	}
	if key != nil && slices.Min(key) == slices.Max(key) {
		return problem.InKey("se", `every row is in one cluster, and clustered errors need many; use "robust"`)
	}
	if rows := firstChange(p, p.Sample.Cluster); rows != "" {
		return problem.InKey("cluster", "it differs between %s; in a panel model a cluster holds whole firms", rows)
	}
	return nil
}
