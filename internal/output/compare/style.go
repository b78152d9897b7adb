package compare

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A Style is how the coefficients are set for a paper. The zero value gives every row, with intervals.
type Style struct {
	// Errors puts standard errors, or posterior sds, in place of the intervals.
	Errors bool
	// Stars has the level for each star, from the highest down.
	Stars []float64
	// Digits is the number of decimals, or 0 for as many as each estimate supports.
	Digits int
	// Keep and Drop hold patterns of rows, in which * stands for anything.
	Keep, Drop []string
}

func (s Style) column(e Entry, number int) report.Column {
	column := report.EstimateColumn(e.Label())
	column.Label, column.Number = e.Heading(), number
	if s.Errors {
		column.Fields = append(column.Fields, e.Label()+" sd")
	}
	if s.Stars != nil {
		column.Fields = append(column.Fields, e.Label()+" p")
	}
	return column
}

func (s Style) cell(q quantity, converged bool) report.Cell {
	digits := s.Digits
	if size := math.Abs(q.value); digits == 0 && math.IsNaN(q.lower) && (size >= 5e-4 && size < 1e4) {
		digits = 3
	}
	cell := report.Estimate(q.value, q.lower, q.upper)
	if digits > 0 {
		cell = report.FixedEstimate(q.value, q.lower, q.upper, digits)
	}
	if s.Errors {
		cell.Text, cell.Interval = report.WithError(q.value, q.sd, digits)
		cell.Values = append(cell.Values, q.sd)
	}
	if q.value == models.LogOfZero && !(q.sd > 0) {
		cell.Text = "−∞"
	}
	if s.Stars != nil {
		cell.Values = append(cell.Values, q.p)
	}
	for _, level := range s.Stars {
		if converged && q.p < level {
			cell.Stars += "*"
		}
	}
	return cell
}

func (s Style) title() string {
	if s.Errors {
		return "Estimates with standard errors"
	}
	return "Estimates with 95% intervals"
}

// legend says what the figures and the stars are.
func (s Style) legend(anyBayesian, anyOther bool) (notes []string) {
	own, bayesian := "95% confidence intervals are in brackets.", "95% credible intervals in brackets"
	if s.Errors {
		own, bayesian = "Standard errors are in parentheses.", "posterior standard deviations in parentheses"
	}
	if anyOther {
		notes = append(notes, own)
	}
	if anyBayesian {
		notes = append(notes, "Bayesian estimates are posterior means, with "+bayesian+".")
	}
	var tests, intervals []string
	for i, level := range s.Stars {
		tests = append(tests, fmt.Sprintf("%s p < %g", strings.Repeat("*", i+1), level))
		intervals = append(intervals, fmt.Sprintf("%.6g%% (%s)", 100*(1-level), strings.Repeat("*", i+1)))
	}
	if tests != nil && anyOther {
		notes = append(notes, strings.Join(tests, ", ")+".")
	}
	if tests != nil && anyBayesian {
		notes = append(notes, "A Bayesian estimate has stars if 0 is outside its central "+wording.Or(intervals)+" interval.")
	}
	return notes
}

// A rowName is all that a pattern may pick a row by.
type rowName struct{ name, label, block string }

func (r rowName) matches(pattern string) bool {
	plain := func(text string) string { return strings.ToLower(wording.Compact(text)) }
	glob := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(plain(pattern)), `\*`, ".*") + "$")
	stem, term, _ := strings.Cut(r.name, "[")
	term = term[:max(strings.LastIndexByte(term, ']'), 0)]
	return slices.ContainsFunc([]string{r.name, stem, term, r.label, r.block}, func(text string) bool { return text != "" && glob.MatchString(plain(text)) })
}

// shows applies Keep to the parameters alone, so that the table keeps its footer.
func (s Style) shows(row rowName, isParameter bool) bool {
	return (s.Keep == nil || !isParameter || slices.ContainsFunc(s.Keep, row.matches)) && !slices.ContainsFunc(s.Drop, row.matches)
}

// CheckStyle refuses a pattern that picks no row.
func (c *Comparison) CheckStyle() error {
	var rows []rowName
	var names []string
	all := *c
	all.Style = Style{}
	for _, block := range all.Coefficients().Blocks {
		for _, row := range block.Rows {
			rows, names = append(rows, rowName{row[0].Text, row[0].Label, block.Heading}), append(names, row[0].Text)
		}
	}
	for i, pattern := range slices.Concat(c.Style.Keep, c.Style.Drop) {
		if flag := "--keep "; !slices.ContainsFunc(rows, func(row rowName) bool { return row.matches(pattern) }) {
			if i >= len(c.Style.Keep) {
				flag = "--drop "
			}
			return problem.At(flag+pattern, "no row has this name, term, label or heading, where * stands for anything; %s", suggest.Hint(pattern, names))
		}
	}
	return nil
}
