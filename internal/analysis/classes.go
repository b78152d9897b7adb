package analysis

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
)

// Frontiers returns the fit as seen from each of its frontiers, for Technology, Regularity
// and TechnologyByRow. That is the fit itself, or each latent class, in which a row
// weighs as much as its probability of the class.
func (f *Fit) Frontiers() []*Fit {
	if f.Layout.Classes() == nil {
		return []*Fit{f}
	}
	var views []*Fit
	for _, class := range f.Layout.Classes() {
		view, sample := *f, *f.Sample
		sample.Weights = slices.Clone(f.column(models.Probability(class)))
		if sample.Weights == nil || floats.HasNaN(sample.Weights) {
			return nil
		}
		if f.Sample.Weights != nil {
			floats.Mul(sample.Weights, f.Sample.Weights)
		}
		view.Sample, view.class = &sample, class
		views = append(views, &view)
	}
	return views
}

// Class is that of one of Frontiers, and 0 where there are no classes.
func (f *Fit) Class() int { return f.class }
