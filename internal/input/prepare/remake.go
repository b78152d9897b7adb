package prepare

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// remake returns the fit's sample on other rows. The formulas give only the variables,
// and the fit's own terms, which hold its centres, are multiplied out from those. What
// the formulas do not give is 0: a level that no row has, or all but the frontier.
func (r *remaking) remake(p *plan, chosen *selection, builder *formula.Builder, complete bool) (*models.Sample, error) {
	built, err := buildAll(p, builder, complete)
	if err != nil {
		return nil, err
	}
	values := terms.New(&models.Sample{Inputs: builder.Inputs}, nil).Values
	for i, name := range p.inputNames {
		values[name] = r.gather(p.inputs[i], chosen.rows)
	}
	if distance := r.fit.Sample.Distance; distance != nil {
		for _, input := range builder.Inputs {
			if ratio := distance.Ratio(input.Name); values[ratio] == nil {
				values[ratio] = floats.SubTo(make([]float64, len(chosen.rows)), input.Values, values[distance.Numeraire])
			}
		}
	}
	s, _ := terms.Columns(r.fit.Sample)
	rows := &chosen.layout
	s.Row, s.Firm, s.FirmIDs, s.Period, s.Periods = rows.Row, rows.Firm, rows.FirmIDs, rows.Period, rows.Periods
	zeros := make([]float64, len(chosen.rows))
	for j, input := range s.Inputs {
		switch {
		case values[input.Name] != nil:
			values[input.Name] = r.keepFirmMeans(input, values[input.Name], s)
		case complete && !strings.HasPrefix(input.Name, "factor("):
			return nil, problem.At("", "the fit's variable %s cannot be made from this file; fit the model again with this version of bsfa", input.Name)
		default:
			values[input.Name] = zeros
		}
		s.Inputs[j].Values = values[input.Name]
	}
	fill := func(term *models.Term) {
		at := slices.IndexFunc(built, func(b formula.Term) bool { return b.Name == term.Name })
		switch {
		case term.Scale != 0:
			term.Values = terms.Equation{Terms: models.Design{*term}, Values: values}.Evaluate(0, len(zeros))
		case at >= 0:
			term.Values = r.keepFirmMeans(models.Input{Name: term.Name, Values: term.Values}, built[at].Values, s)
		default:
			term.Values = zeros
		}
	}
	fill(&s.Outcome)
	for _, design := range terms.Designs(s) {
		for j := range *design {
			fill(&(*design)[j])
		}
	}
	return s, nil
}

// buildAll builds in the order of a fit, so that each variable gets the same name.
func buildAll(p *plan, builder *formula.Builder, complete bool) (built []formula.Term, err error) {
	for _, f := range p.endogenous {
		term, err := builder.Variable(f)
		if err != nil {
			return nil, inKey("endogenous", err)
		}
		built = append(built, term)
	}
	if frontier := p.equations[0].Formula; complete && frontier.OutcomeUses() != nil {
		outcome, err := builder.Outcome(frontier)
		if err != nil {
			return nil, inKey("frontier", err)
		}
		built = append(built, outcome)
	}
	equations := slices.Clone(p.equations)
	for _, f := range slices.Concat(p.instruments, p.exogenous) {
		equations = append(equations, equation{"instruments", f})
	}
	for _, e := range equations {
		design, err := builder.Design(e.Formula)
		if err != nil {
			return nil, inKey(e.key, err)
		}
		built = append(built, design...)
	}
	return built, nil
}

// keepFirmMeans gives a known firm the means that it was fitted with, since a new row
// changes nothing that lasts. A variable that mixes a mean with a row's own value cannot keep it.
func (r *remaking) keepFirmMeans(fitted models.Input, values []float64, s *models.Sample) []float64 {
	old := r.fit.Sample
	if !old.HasID || !strings.Contains(fitted.Name, "mean(") {
		return values
	}
	ofFirm := map[string]float64{}
	for row, value := range fitted.Values {
		id := old.FirmIDs[old.Firm[row]]
		if other, seen := ofFirm[id]; seen && other != value {
			r.Warnings = append(r.Warnings, models.Warning{Code: "mean_of_new_rows", Message: fitted.Name +
				" takes its firm means from this file's rows, and not the fit's; include each firm's earlier rows in the file"})
			return values
		}
		ofFirm[id] = value
	}
	values = slices.Clone(values)
	for row, firm := range s.Firm {
		if value, known := ofFirm[s.FirmIDs[firm]]; known {
			values[row] = value
		}
	}
	return values
}
