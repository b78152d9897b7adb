package frontier

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// checkShapes guards against a Sample that a program has put together wrongly.
func (m *Model) checkShapes() error {
	s := m.sample
	if s.Rows() == 0 || len(s.Frontier) == 0 {
		return problem.InKey("frontier", "needs an outcome and at least one term")
	}
	all := slices.Concat(models.Design{s.Outcome}, s.Frontier, s.Inefficiency, s.InefficiencyMean, s.Noise, s.Endogenous, s.Exogenous)
	for _, term := range all {
		if len(term.Values) != s.Rows() {
			return problem.At(term.Name, "has %d values for %d rows", len(term.Values), s.Rows())
		}
		if isFinite(vec.Sum(term.Values)) {
			continue
		}
		if row := slices.IndexFunc(term.Values, func(x float64) bool { return !isFinite(x) }); row >= 0 {
			return problem.At(term.Name, "is %v in %s; drop that row", term.Values[row], m.rowName(row))
		}
	}
	for _, index := range []struct {
		name   string
		values []int
		limit  int
	}{{"Firm", s.Firm, s.Firms()}, {"Period", s.Period, len(s.Periods)}, {"Cluster", s.Cluster, math.MaxInt32}} {
		if index.values == nil && (index.name == "Cluster" || index.limit == 0) {
			continue
		}
		if len(index.values) != s.Rows() || slices.Min(index.values) < 0 || slices.Max(index.values) >= index.limit {
			return problem.At("Sample."+index.name, "needs one index in range for each of the %d rows", s.Rows())
		}
	}
	if len(s.Endogenous) == 0 {
		s.Exogenous = nil
	}
	return nil
}

func (m *Model) rowName(row int) string {
	if row < len(m.sample.Row) {
		return fmt.Sprintf("row %d", m.sample.Row[row])
	}
	return fmt.Sprintf("row %d", row+1)
}

// hasFirms reports whether any rows share a firm.
func (m *Model) hasFirms() bool { return m.sample.Firm != nil && m.sample.IsPanel() }

func (m *Model) checkGroups() error {
	if m.spec.Panel && !m.hasFirms() {
		return problem.InKey("kind", "ml-panel needs firms with more than one row, but each firm has one row (%s); ml-pooled needs no panel", problem.NoPanel(m.sample.HasID))
	}
	if m.spec.Panel && m.sample.Firms() < 2 {
		return problem.InKey("kind", "ml-panel draws one inefficiency for each firm, so it needs several firms; use ml-pooled")
	}
	return nil
}

// firstChange finds two rows of one firm that differ in a value.
func firstChange[T comparable](m *Model, values []T) (description string, found bool) {
	first := make([]int, m.sample.Firms())
	for row, firm := range slices.Backward(m.sample.Firm) {
		first[firm] = row
	}
	for row, firm := range m.sample.Firm {
		if values[row] != values[first[firm]] {
			return fmt.Sprintf("%s and %s, both of firm %s", m.rowName(first[firm]), m.rowName(row), m.sample.FirmIDs[firm]), true
		}
	}
	return "", false
}

func (m *Model) checkWeights() error {
	s := m.sample
	if s.Weights == nil {
		return nil
	}
	if len(s.Weights) != s.Rows() {
		return problem.InKey("weights", "there are %d for %d rows", len(s.Weights), s.Rows())
	}
	if row := slices.IndexFunc(s.Weights, func(w float64) bool { return !(w >= 0 && w < 1e15) }); row >= 0 {
		return problem.InKey("weights", "the weight in %s is %v; weights lie between 0 and 1e15", m.rowName(row), s.Weights[row])
	}
	if m.spec.Panel {
		if rows, found := firstChange(m, s.Weights); found {
			return problem.InKey("weights", "they differ between %s; ml-panel weighs whole firms, so give each firm one weight", rows)
		}
	}
	total := vec.Sum(s.Weights)
	if m.isSampled() && total > 0 {
		weights := make([]float64, s.Rows())
		vec.Affine(weights, float64(s.Rows())/total, s.Weights, 0)
		s.Weights = weights
	} else if total <= float64(len(s.Frontier)+len(s.Exogenous)+2) {
		return problem.InKey("weights", `they count copies of each row, and sum to only %.4g; `+
			`if they are sampling weights, set weight_type = "sampling"`, total)
	}
	return nil
}

// isClustered reports whether the errors need the rows in clusters.
func (m *Model) isClustered() bool { return m.spec.SE == Cluster || m.spec.SE == Bootstrap }

func (m *Model) checkClusters() error {
	s := m.sample
	if !m.isClustered() {
		return nil
	}
	if s.Cluster == nil && !s.HasID && !m.hasFirms() && m.spec.SE == Cluster && m.spec.Method != GMM {
		return problem.InKey("se", `"cluster" needs something to cluster by; set id in [data] or cluster = "COLUMN", or use "robust"`)
	}
	if key := m.clusterKey(); key != nil && slices.Min(key) == slices.Max(key) {
		return problem.InKey("se", `every row is in one cluster, and clustered errors need many; use "robust"`)
	}
	if m.spec.Panel && s.Cluster != nil {
		if rows, found := firstChange(m, s.Cluster); found {
			return problem.InKey("cluster", "it differs between %s; in ml-panel a cluster holds whole firms", rows)
		}
	}
	return nil
}

// clusterKey gives each row's cluster. It is nil when the groups are the clusters.
func (m *Model) clusterKey() []int {
	switch s := m.sample; {
	case !m.isClustered():
		return nil
	case s.Cluster != nil:
		return s.Cluster
	case !m.spec.Panel && (m.hasFirms() || s.HasID):
		return s.Firm
	}
	return nil
}
