package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/output/report"
)

// LOO returns the Bayesian models' scores, in a block for each contest.
func (c *Comparison) LOO() report.Table {
	table := c.contestTable(true, []string{"elpd_loo", "se", "p_loo", "difference", "se of difference", "high k"}, func(s Score) []report.Cell {
		loo := s.LOO
		return []report.Cell{report.Fixed(loo.ELPD, 1), report.Fixed(loo.SE, 1), report.Fixed(loo.P, 1),
			report.Fixed(s.Difference, 1), report.Fixed(s.SE, 1), report.Count(len(loo.Unreliable))}
	})
	table.Name, table.Title = "loo", "Bayesian models: prediction of left-out data (PSIS-LOO)"
	table.Notes = append(table.Notes, "Inefficiency is integrated out. A higher elpd_loo is better; a difference under 4, or within "+
		"two of its standard errors, settles nothing. High k counts the units whose Pareto k makes their score unreliable.")
	return table
}

// Criteria returns the other models' information criteria, in a block for each contest.
func (c *Comparison) Criteria() report.Table {
	by := func(criterion string) bool {
		return slices.ContainsFunc(c.Contests, func(k Contest) bool { return k.Criterion == criterion })
	}
	above, rule := "AIC above best", "The rank is by AIC."
	if by("BIC") {
		above, rule = "BIC above best", "With latent classes in a group, the rank is by BIC: AIC chooses too many, and their likelihood ratio is not chi-squared."
	}
	if by("BIC") && by("AIC") {
		above, rule = "above best", rule+" In any other group it is by AIC."
	}
	table := c.contestTable(false, []string{"loglik", "AIC", "BIC", above}, func(s Score) []report.Cell {
		return []report.Cell{report.Fixed(s.Statistic("loglik"), 2), report.Fixed(s.Statistic("aic"), 2),
			report.Fixed(s.Statistic("bic"), 2), report.Fixed(math.Abs(2*s.Difference), 2)}
	})
	table.Name, table.Title = "criteria", "Maximum likelihood models: information criteria"
	table.Notes = append(table.Notes, "A lower AIC or BIC is better. "+rule)
	return table
}

func (c *Comparison) contestTable(bayesian bool, headings []string, cells func(Score) []report.Cell) report.Table {
	table := report.Table{Columns: report.Columns([]string{"model"}, append([]string{"rank"}, headings...)...)}
	for _, contest := range c.Contests {
		if contest.Bayesian != bayesian {
			continue
		}
		table.Begin(fmt.Sprintf("Group %d: %s", len(table.Blocks)+1, contest.Of))
		for _, score := range contest.Scores {
			rank := report.Text("")
			if score.Rank > 0 {
				rank = report.Count(score.Rank)
			}
			label := score.Label()
			if score.InstrumentsRejected() {
				label += " (instruments rejected)"
			}
			table.Add(append([]report.Cell{report.Text(label), rank}, cells(score)...)...)
		}
	}
	if len(table.Blocks) > 1 {
		table.Notes = []string{"The groups differ in rows, outcomes, reduced forms, fixed effects or units, so nothing is ranked across them."}
	}
	return table
}
