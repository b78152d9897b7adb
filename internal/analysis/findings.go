package analysis

import (
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
)

// HypothesisFindings returns a Bayesian fit's Restrictions and MundlakSlopes as
// tables to keep with its Result. An ML fit tests its own.
func (f *Fit) HypothesisFindings() (models.Findings, error) {
	if f.Draws == nil {
		return models.Findings{}, nil
	}
	hypotheses, err := f.Restrictions()
	if err != nil {
		return models.Findings{}, err
	}
	each := results.NewTable("restrictions", "Left sides of the restrictions", "restriction", "estimate", "sd", "lower", "upper", "value", "probability_above")
	for _, h := range hypotheses {
		for _, e := range h.Equations {
			results.AddRow(&each, e.Text, e.Left.Estimate, e.Left.SD, e.Left.Lower, e.Left.Upper, e.Value, e.Above)
		}
	}
	slopes, err := f.MundlakSlopes()
	if err != nil {
		return models.Findings{}, err
	}
	if slopes != nil {
		hypotheses = append(hypotheses, *slopes)
	}
	if hypotheses == nil {
		return models.Findings{}, nil
	}
	joint := results.NewTable("hypotheses", "Hypotheses against the posterior", "hypothesis", "equations", "distance", "tail")
	for _, h := range hypotheses {
		results.AddRow(&joint, strings.TrimSpace(h.Text), float64(len(h.Equations)), h.Distance, h.Tail)
	}
	findings := models.Findings{Notes: []string{fmt.Sprintf("In %q, distance is the squared Mahalanobis distance from the posterior mean, and tail the share "+
		"of the posterior that lies further out: under 0.05, the hypothesis is outside the 95%% credible region.", joint.Title)}}
	if each.Labels != nil {
		findings.Tables = append(findings.Tables, each)
	}
	findings.Tables = append(findings.Tables, joint)
	return findings, nil
}
