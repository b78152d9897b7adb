package checks

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// outliers names the rows whose residuals stand apart from all the others'. In a
// panel it looks within firms, and then at whole firms.
func outliers(sample *models.Sample, residuals []float64) []models.Warning {
	// Inefficiency may have a long tail, and so may noise whose variance moves.
	longNoise := len(sample.Noise) > 1
	var rows []int
	if isPanel(sample) {
		rows = panelOutliers(sample, residuals, longNoise)
	} else {
		rows = apart(residuals, sample.Sign(), longNoise)
	}
	if len(rows) == 0 {
		return nil
	}
	farthest := 0.0
	for _, row := range rows {
		farthest = max(farthest, math.Abs(residuals[row]))
	}
	numbers := fileRows(sample, rows)
	return []models.Warning{warn("outliers", "in %s the outcome is off by a factor of up to %s from what the frontier's terms give, far beyond any other row. "+
		"%s Look for a slip of units or typing there; %s",
		labels.Numbered(numbers, len(numbers)), factor(farthest), harm, leaveOut(numbers))}
}

const harm = "A frontier reads that as inefficiency or as noise, and either moves every firm's efficiency."

// OfferStudent rewords the warning of outlying outcomes for a model that can have Student-t noise.
// Where it has it, such rows are expected, and the warning becomes a note.
func OfferStudent(found *models.Findings, hasIt bool) {
	at := slices.IndexFunc(found.Warnings, func(w models.Warning) bool { return strings.Contains(w.Message, harm) })
	switch {
	case at < 0:
	case hasIt:
		note := strings.Replace(found.Warnings[at].Message, harm, "Student-t noise discounts such rows, but their own efficiencies say little.", 1)
		found.Warnings, found.Notes = slices.Delete(found.Warnings, at, at+1), append(found.Notes, strings.ToUpper(note[:1])+note[1:]+".")
	default:
		found.Warnings[at].Message = strings.Replace(found.Warnings[at].Message, harm, harm+` To keep such rows and discount them, set noise_distribution = "student-t".`, 1)
	}
}

func factor(logRatio float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", math.Exp(min(logRatio, 700))), 64)
	return fmt.Sprint(rounded)
}

func panelOutliers(sample *models.Sample, residuals []float64, longNoise bool) (rows []int) {
	byFirm, levels := sample.RowsByFirm(), make([]float64, sample.Firms())
	var deviations, own []float64
	var deviating []int
	for firm, its := range byFirm {
		own = own[:0]
		for _, row := range its {
			own = append(own, residuals[row])
		}
		levels[firm] = median(own)
		if len(its) == 1 {
			continue
		}
		for _, row := range its {
			deviations, deviating = append(deviations, residuals[row]-levels[firm]), append(deviating, row)
		}
	}
	// A short firm's deviations mirror one another, so both tails may be long.
	for _, i := range apart(deviations, sample.Sign(), true) {
		rows = append(rows, deviating[i])
	}
	for _, firm := range apart(levels, sample.Sign(), longNoise) {
		rows = append(rows, byFirm[firm]...)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// apart lists, in order, the values at either end that a gap cuts off from the rest.
func apart(values []float64, sign float64, longNoise bool) (places []int) {
	const tailShare, leastTail = 0.125, 12
	if len(values) < 2*leastTail+4 {
		return nil
	}
	share := max(tailShare, leastTail/float64(len(values)))
	marks := diagnostics.Quantiles(slices.Clone(values), share, 0.5, 1-share)
	var below, above []float64
	for _, x := range values {
		if x < marks[0] {
			below = append(below, marks[1]-x)
		} else if x > marks[2] {
			above = append(above, x-marks[1])
		}
	}
	least, most := marks[1]-gapAt(below, longNoise || sign > 0), marks[1]+gapAt(above, longNoise || sign < 0)
	for i, x := range values {
		if x < least || x > most {
			places = append(places, i)
		}
	}
	return places
}

// gapAt returns the middle of the innermost gap that is too wide for a tail, given
// its distances from the median, or infinity. In an exponential tail i times the
// gap under the i-th largest value is exponential with one mean for all i (Renyi
// 1953), so over the mean of d later ones it exceeds c with probability
// (1 + c/d)^-d. Square roots make a lognormal's tail about exponential.
func gapAt(distances []float64, long bool) float64 {
	// The levels of one tail's tests add up to falseAlarms. A gap must also
	// matter: in proportion, and as a log.
	const falseAlarms, leastRatio, leastGap = 0.005, 1.3, 0.25
	slices.Sort(distances)
	slices.Reverse(distances)
	spacings := make([]float64, max(len(distances)-1, 0))
	for i := range spacings {
		outer, inner := distances[i], distances[i+1]
		if long {
			outer, inner = math.Sqrt(outer), math.Sqrt(inner)
		}
		spacings[i] = float64(i+1) * (outer - inner)
	}
	candidates := len(spacings) / 3
	later := floats.Sum(spacings[candidates:])
	for i := candidates - 1; i >= 0; i-- {
		outer, inner, rank := distances[i], distances[i+1], float64(i+1)
		if outer > leastRatio*inner && outer-inner > leastGap &&
			math.Pow(1+spacings[i]/later, -float64(len(spacings)-1-i)) < falseAlarms/(rank*(rank+1)) {
			return (outer + inner) / 2
		}
		later += spacings[i]
	}
	return math.Inf(1)
}

// fileRows gives rows their numbers in the file.
func fileRows(sample *models.Sample, rows []int) []int {
	numbers := make([]int, len(rows))
	for i, row := range rows {
		numbers[i] = terms.FileRow(sample, row)
	}
	return numbers
}

// leaveOut words the condition that drops rows, given their numbers in the file.
func leaveOut(numbers []int) string {
	const mostListed = 40
	var listed []string
	for _, number := range numbers[:min(len(numbers), mostListed)] {
		listed = append(listed, strconv.Itoa(number))
	}
	which := "them"
	if len(numbers) > mostListed {
		which = fmt.Sprintf("the first %d", mostListed)
	}
	return fmt.Sprintf(`to fit without %s, put where = "!(row() %%in%% c(%s))" under [data], with & before any condition that is there`, which, strings.Join(listed, ", "))
}
