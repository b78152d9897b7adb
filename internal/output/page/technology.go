package page

import (
	"fmt"
	"iter"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

const mostCurves = 8

// A frontier is what the report derives from a model's only one, or from a latent class's.
type frontier struct {
	*fit
	class      int
	technology *analysis.Technology
	regularity *analysis.Regularity
	// byRow works its figures out as they are written, so that they are never all in memory.
	byRow iter.Seq[[]models.Column]
}

// ofClass ends a title with the class, if there is one.
func (f *frontier) ofClass(title string) string {
	return choose(f.class == 0, title, fmt.Sprint(title, " of class ", f.class))
}

func (f *frontier) ownTable(table report.Table) report.Table {
	table.Name, table.Title = models.InClass(table.Name, f.class), f.ofClass(table.Title)
	return f.Own(table)
}

func (f *frontier) elasticityTable() report.Table {
	t := f.technology
	if t == nil {
		return report.Table{}
	}
	table := report.Table{Name: "elasticities", Title: "Elasticities and returns to scale", Notes: t.Notes,
		Columns: []report.Column{report.TextColumn("variable"), report.EstimateColumn("estimate")}}
	if slices.ContainsFunc(t.Elasticities, func(e analysis.Elasticity) bool { return e.Max-e.Min > 1e-12 }) {
		table.Columns = append(table.Columns, report.NumberColumn("lowest row"), report.NumberColumn("highest row"), report.NumberColumn("rows negative"))
	}
	for _, e := range t.Elasticities {
		name := e.Variable
		if !e.Logged && name != f.Sample.Roles.Trend {
			name += " (a slope: not known to be a log)"
		}
		table.Add(report.Text(name), intervalCell(e.Interval), report.Number(e.Min), report.Number(e.Max), report.Percent(e.Negative))
	}
	for _, returns := range t.Listed {
		table.Add(report.Text(returns.Name), intervalCell(returns.Interval))
	}
	if t.Returns != nil && t.Listed == nil {
		table.Add(report.Text("returns to scale"), intervalCell(*t.Returns))
	}
	if t.Density != nil {
		table.Add(report.Text("returns to density"), intervalCell(*t.Density))
	}
	if t.TechnicalChange != nil {
		table.Add(report.Text("technical change"), intervalCell(*t.TechnicalChange))
	}
	return f.ownTable(table)
}

func (f *frontier) theoryTable() report.Table {
	r := f.regularity
	if r == nil {
		return report.Table{}
	}
	table := report.Table{Name: "theory", Title: "Monotonicity and curvature", Columns: []report.Column{
		report.TextColumn("theory asks that it be"), report.NamedColumn("rows that fail", "fails"), report.NamedColumn("rows that surely fail", "rejected")},
		Notes: []string{"A row fails at the point estimates, and surely fails if the condition holds in under 2.5% of the draws."}}
	for _, c := range r.Conditions {
		table.Add(report.Text(c.Text), report.Percent(c.Fails), report.Percent(c.Rejected))
	}
	if r.Guessed {
		table.Notes = append(table.Notes, guessedRoles)
	}
	return f.ownTable(table)
}

const guessedRoles = "The variables' roles were inferred from their names; set roles if that is wrong."

// manyRows is the share of rows in which theory may fail without a warning. A flexible form seldom obeys it at the edge of the data.
const manyRows = 0.05

func (f *frontier) warnOfTheory(warn func(code, format string, args ...any)) {
	r := f.regularity
	if r == nil {
		return
	}
	failed := func(curvature bool) string {
		var texts []string
		for _, c := range r.Conditions {
			if c.Curvature == curvature && c.Fails >= 0.001 {
				texts = append(texts, "not "+c.Text+" in "+report.Percent(c.Fails).Text)
			}
		}
		return wording.List(texts)
	}
	advice := "Elasticities and efficiencies there describe no possible technology. The key impose holds a fit to theory."
	if r.Guessed {
		advice += " " + guessedRoles
	}
	if r.NotMonotone > manyRows {
		warn("not_monotone", "%s breaks monotonicity in %s of the rows. It is %s. %s", f.ofClass("The frontier"),
			report.Percent(r.NotMonotone).Text, failed(false), advice)
	}
	if r.NotCurved > manyRows {
		warn("not_curved", "%s has the wrong curvature: it is %s of the rows. %s", f.ofClass("The frontier"), failed(true), advice)
	}
}

func (f *fit) effectTable() report.Table {
	table := report.Table{Name: "marginal-effects", Title: "Marginal effects on efficiency",
		Columns: []report.Column{report.TextColumn("determinant"), report.EstimateColumn("effect"), report.NumberColumn("P(raises efficiency)")},
		Notes:   []string{"The change in expected efficiency for a unit of the determinant, averaged over the sample, with the frontier held fixed."}}
	for _, effect := range f.effects {
		table.Add(report.Text(effect.Determinant), intervalCell(effect.Interval), report.Fixed(effect.Positive, 3))
	}
	return f.Own(table)
}

// curveFigure is Griffiths and Hajargasht's Figures 2 and 3.
func (f *fit) curveFigure() figure {
	figure := f.own("inefficiency", "The inefficiency equation",
		"Each determinant over its range, with any others at their means, and a pointwise 95% band. Higher is less efficient.", 2)
	for _, curve := range f.curves[:min(len(f.curves), mostCurves)] {
		series := plot.Series{X: curve.X}
		for _, y := range curve.Y {
			series.Y, series.Lower, series.Upper = append(series.Y, y.Estimate), append(series.Lower, y.Lower), append(series.Upper, y.Upper)
		}
		figure.Panels = append(figure.Panels,
			plot.Panel{X: plot.Axis{Label: curve.Determinant}, Y: plot.Axis{Label: curve.Index}, Series: []plot.Series{series}})
	}
	if len(f.curves) > mostCurves {
		figure.Caption += " Only the first " + wording.Plural(mostCurves, "determinant") + " are drawn."
	}
	return figure
}

func (f *fit) hypothesisTable() report.Table {
	table := report.Table{Name: "hypotheses", Title: "Restrictions and Mundlak slopes", Columns: []report.Column{
		report.TextColumn("equation"), report.EstimateColumn("left side"), report.NumberColumn("right side"), report.NumberColumn("joint p")},
		Notes: []string{"Joint p is the Wald test's, of all the equations in the block."}}
	if f.Bayesian {
		table.Columns[3] = report.NumberColumn("joint tail")
		table.Columns = append(table.Columns, report.NumberColumn("P(left > right)"))
		table.Notes = []string{"Joint tail is the share of the posterior that lies further from its mean than the whole hypothesis does. " +
			"Under 0.05, the hypothesis is outside the 95% credible region. It is not the probability of the hypothesis."}
	}
	hypotheses := slices.Clone(f.restrictions)
	if f.mundlak != nil {
		hypotheses = append(hypotheses, *f.mundlak)
	}
	for _, hypothesis := range hypotheses {
		table.Begin("Hypothesis: " + hypothesis.Text)
		joint := report.PValue(hypothesis.Tail)
		for _, equation := range hypothesis.Equations {
			table.Add(report.Text(equation.Text), intervalCell(equation.Left), report.Number(equation.Value), joint, report.Fixed(equation.Above, 3))
			joint = report.Text("")
		}
	}
	return f.Own(table)
}
