// Package classes is a mixture of the frontiers of package frontier (Orea and Kumbhakar
// 2004; Greene 2005). A unit, which is a row or in a panel a firm, has the likelihood
//
//	L = sum_j P_j L_j       P_j proportional to exp(z'membership_j), with membership_1 = 0
//
// Each class has its own frontier, inefficiency, noise and eta. They share the reduced forms.
package classes

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

const membership = "membership"

// A Model is a checked mixture with its Sample.
type Model struct {
	// one is the model of any one class.
	one    *frontier.Model
	plan   maximise.Plan
	unit   models.Unit
	layout models.Layout
	shape  shape
}

// New checks the spec of each class against the sample, and fits nothing.
func New(sample *models.Sample, spec frontier.Spec, classes int) (models.Estimator, error) {
	if err := refuse(sample, spec, classes); err != nil {
		return nil, err
	}
	own, options := *sample, spec.Options
	if len(own.Membership) == 0 {
		own.Membership = models.Design{models.Constant(own.Rows())}
	}
	// These name the parameters of the whole mixture.
	spec.Start, spec.Restrictions = nil, nil
	one, err := frontier.New(&own, spec)
	if err != nil {
		return nil, err
	}
	m := &Model{one: one, plan: one.Plan(), unit: models.ByRow, layout: layoutOf(one.Layout(), one.Sample(), classes)}
	if spec.Panel {
		m.unit = models.ByFirm
	}
	m.shape = shapeOf(m.layout)
	m.plan.Start, m.plan.Restrictions = options.Start, options.Restrictions
	if err := cmp.Or(m.checkSize(), m.checkMembership(m.Sample()), m.plan.Bind(m.Sample(), m.layout)); err != nil {
		return nil, err
	}
	return m, nil
}

// refuse names what does not go with classes.
func refuse(sample *models.Sample, spec frontier.Spec, classes int) error {
	switch {
	case classes < 1:
		return problem.InKey("classes", "%d is no number of classes; use 1 or more", classes)
	case spec.Method != "" && spec.Method != maximise.Joint:
		return problem.InKey("method", "latent classes are fitted jointly with their reduced forms; remove method or classes")
	case spec.FirmEffects != "" && spec.FirmEffects != models.NoEffects:
		return problem.InKey("firm_effects", "latent classes and firm effects are two accounts of how firms differ, and are not fitted together; remove one of the keys")
	case len(sample.Imposed.Conditions) > 0:
		return problem.InKey("impose", "cannot hold the frontiers of latent classes; test equations under restrictions, and see the report for each class's monotonicity and curvature")
	case spec.NoiseDistribution == quadrature.StudentNoise:
		return problem.InKey("noise_distribution", "latent classes have normal noise, since a class can itself stand for heavy tails; remove noise_distribution or classes")
	case !slices.Contains([]frontier.Distribution{"", frontier.HalfNormal, frontier.Exponential, frontier.TruncatedNormal}, spec.Distribution):
		return problem.InKey("distribution", "latent classes cannot take %q; choose one of half-normal, exponential, truncated-normal", spec.Distribution)
	}
	return nil
}

func (m *Model) checkSize() error {
	s, classes := m.Sample(), m.shape.classes
	switch {
	case s.Rows() <= classes*(m.shape.own+1):
		return problem.InKey("classes", "%d rows are too few for %d classes of %d parameters each; use fewer classes or fewer terms", s.Rows(), classes, m.shape.own)
	case m.unit == models.ByFirm && s.Firms() < classes*(len(s.Membership)+1):
		return problem.InKey("classes", "%d firms are too few for %d classes, since a firm keeps its class; use fewer classes or fewer terms in membership", s.Firms(), classes)
	}
	return nil
}

func (m *Model) checkMembership(s *models.Sample) error {
	for j := 0; m.unit == models.ByFirm && j < len(s.Membership); j++ {
		if rows := maximise.FirstChange(s, s.Membership[j]); rows != "" {
			return problem.InKey(membership, "%s differs between %s, but a firm keeps its class; use a firm's mean, as in mean(x), or fit ml-pooled",
				s.Membership[j].Name, rows)
		}
	}
	return nil
}

// Sample returns the data, with every equation that the model has filled in.
func (m *Model) Sample() *models.Sample { return m.one.Sample() }

// Layout has each class's blocks in turn, then their memberships, and then the reduced forms.
func (m *Model) Layout() models.Layout { return slices.Clone(m.layout) }

func isShared(block models.Block) bool {
	return block.Role == models.ReducedForm || block.Role == models.Errors
}

func layoutOf(one models.Layout, sample *models.Sample, classes int) (layout models.Layout) {
	shared := slices.IndexFunc(one, isShared)
	if shared < 0 {
		shared = len(one)
	}
	for class := 1; class <= classes; class++ {
		for _, block := range one[:shared] {
			layout = append(layout, inClass(block, class, classes))
		}
	}
	odds := blocks.Coefficients(membership, "moves the log odds of its class against class 1", models.Membership, sample.Membership, "")
	for class := 2; class <= classes; class++ {
		layout = append(layout, inClass(odds, class, classes))
	}
	return append(layout, one[shared:]...)
}

// inClass gives a block to a class. Its quantities compare only among mixtures of as many classes.
func inClass(block models.Block, class, classes int) models.Block {
	block.Class, block.Elements = class, slices.Clone(block.Elements)
	for j := range block.Elements {
		q := &block.Elements[j].Quantity
		if q.Name != "" {
			q.Name = models.InClass(q.Name, class)
		}
		if q.Scale != "" {
			q.Scale += ", "
		}
		q.Scale += fmt.Sprint(classes, " classes")
	}
	return block
}
