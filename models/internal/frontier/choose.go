package frontier

import (
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

const localMaximum = "local_maximum"

// degenerate describes the boundaries that rest on a few rows or one period. In
// a small sample they can beat the consistent maximum, which is then preferred.
var degenerate = map[string]string{
	noNoise:              "the noise runs to 0",
	partlyNoNoise:        "the noise runs to 0 in some rows",
	partlyNoInefficiency: "inefficiency runs to 0 in some rows",
	decayRunaway:         "time_decay runs to infinity",
}

// choose picks among the ends of the searches, and says what the others showed.
func (m *Model) choose(s *search, points []*optimise.Point) (*optimise.Point, []models.Warning) {
	var warnings []models.Warning
	warn := func(code, format string, args ...any) {
		warnings = append(warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	loglik := func(point *optimise.Point) float64 {
		whole, _ := s.logLikelihoods(point.X, point.Value)
		return whole
	}
	best, isGiven := optimise.Best(points), len(m.spec.Start) > 0
	if isGiven && points[0].Status == optimise.NoStart {
		warn("start_ignored", "the likelihood has no finite value at the start values given, so bsfa's own were used")
	}
	lower := lowerMaxima(points, best)
	if len(lower) == 0 {
		return best, warnings
	}

	second, boundary := optimise.Best(lower), ""
	if best.Status != optimise.Converged {
		boundary = degenerate[m.diagnose(s, best).Code]
	}
	switch {
	case best.Status == optimise.Converged:
		warn(localMaximum, "the likelihood also has a lower local maximum (log likelihood %.4f against %.4f), "+
			"which other programs may report", loglik(second), loglik(best))
	case boundary != "":
		warn(localMaximum, "this is a local maximum: the log likelihood is higher (%.4f against %.4f) as %s, "+
			"so the data say little about how much is noise and how much inefficiency", loglik(best), loglik(second), boundary)
		best = second
	case isGiven && points[0].Status == optimise.Converged:
		warn(localMaximum, "this is the local maximum that the start values lead to; the log likelihood is higher "+
			"(%.4f against %.4f) where no maximum was verified", loglik(best), loglik(points[0]))
		best = points[0]
	default:
		warn(localMaximum, "the likelihood has a lower local maximum (log likelihood %.4f against %.4f), which other programs "+
			"may report; to fit it, set start = %s", loglik(second), loglik(best), m.spell(s.estimates(second.X)[:s.own()]))
	}
	return best, warnings
}

// spell writes estimates as the start key takes them.
func (m *Model) spell(estimates []float64) string {
	parts := make([]string, len(estimates))
	for at, value := range estimates {
		parts[at] = fmt.Sprintf("%q = %.8g", m.parameters[at], value)
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}
