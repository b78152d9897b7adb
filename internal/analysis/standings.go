package analysis

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Standings is what a regulator asks of each firm, in the order of Sample.FirmIDs.
type Standings struct {
	Firms []Firm
	// Efficiencies has efficiency_NAME for each named component, efficiency_last in a
	// panel with time, and efficiency_relative, which is to the firm that ranks first.
	Efficiencies []Measure
	// Potentials has potential, which is in the last period, and in a panel potential_total.
	// A distance function has them for each variable. It is nil if the outcome is not known to be a log.
	Potentials []Measure
	// ByPeriod is the MeanEfficiency of Sample.Periods, from the same pass over the draws.
	ByPeriod []Group
	// Last is each firm's last row.
	Last []int
}

// A standing is a firm's figure as a function of its rows' efficiency, and their mean.
type standing struct {
	name string
	of   func(dst, byRow, byFirm []float64)
}

// Standings reads the latent draws once, with Firms.
func (f *Fit) Standings(components []models.Component) (*Standings, error) {
	efficiency, err := f.efficiency()
	if err != nil {
		return nil, err
	}
	s, sample := &Standings{Last: f.lastRows()}, f.Sample
	means := groupMeans(efficiency, sample.Weights, sample.Firm, sample.Firms())
	parts := slices.DeleteFunc(slices.Clone(components), func(c models.Component) bool { return c.Name == "" })
	relative, potentials := f.relativeStandings(s.Last, floats.MaxIdx(means)), f.potentials(s.Last)
	all := slices.Concat(relative, potentials)
	spreads := make([]*spreads, len(parts)+len(all))
	for k := range spreads {
		spreads[k] = newSpreads(sample.Firms(), f.LatentDraws())
	}
	values, work := make([]float64, sample.Firms()), make([]float64, sample.Rows())
	periods := newSpreads(len(sample.Periods), f.LatentDraws())
	s.Firms, err = f.firms(func(latent models.Latent, byRow, byFirm []float64) {
		periods.add(groupMeans(byRow, sample.Weights, sample.Period, len(sample.Periods)))
		for k, part := range parts {
			spreads[k].add(f.partByFirm(part, latent, work))
		}
		for k, standing := range all {
			standing.of(values, byRow, byFirm)
			spreads[len(parts)+k].add(values)
		}
	})
	s.ByPeriod = f.groupsOf(efficiency, sample.Period, periods)
	var figures []Measure
	for k, part := range parts {
		name, estimates := "efficiency_"+part.Name, spreads[k].means
		if exported := f.column(name); exported != nil {
			estimates = groupMeans(exported, sample.Weights, sample.Firm, sample.Firms())
		} else if f.LatentDraws() == 0 {
			estimates = slices.Repeat([]float64{math.NaN()}, sample.Firms())
		}
		figures = append(figures, measureOf(name, spreads[k], estimates))
	}
	for k, standing := range all {
		standing.of(values, efficiency, means)
		figures = append(figures, measureOf(standing.name, spreads[len(parts)+k], values))
	}
	split := len(figures) - len(potentials)
	s.Efficiencies, s.Potentials = figures[:split:split], figures[split:]
	return s, err
}

func (f *Fit) lastRows() []int {
	s := f.Sample
	last := slices.Repeat([]int{-1}, s.Firms())
	for row, firm := range s.Firm {
		if last[firm] < 0 || s.Period == nil || s.Period[row] > s.Period[last[firm]] {
			last[firm] = row
		}
	}
	return last
}

// partByFirm returns each firm's mean of a component's exp(-u) in one draw. It writes over work.
func (f *Fit) partByFirm(part models.Component, latent models.Latent, work []float64) []float64 {
	u := latent.Transient
	if part.Unit == models.ByFirm {
		u = latent.Permanent
	}
	work = efficiencyOf(append(work[:0], u...))
	if part.Unit == models.ByFirm {
		return work
	}
	return groupMeans(work, f.Sample.Weights, f.Sample.Firm, f.Sample.Firms())
}

// relativeStandings keeps to one best firm in every draw, so a bound above 1 says that another may be better.
func (f *Fit) relativeStandings(last []int, best int) (all []standing) {
	if f.Sample.IsPanel() && f.Sample.Period != nil {
		all = append(all, standing{"efficiency_last", func(dst, byRow, _ []float64) {
			for firm, row := range last {
				dst[firm] = byRow[row]
			}
		}})
	}
	return append(all, standing{"efficiency_relative", func(dst, _, byFirm []float64) {
		for firm, mean := range byFirm {
			dst[firm] = mean / byFirm[best]
		}
	}})
}

// potentials are actual (1 - efficiency) of what is saved, and actual (1/efficiency - 1) of what is gained.
func (f *Fit) potentials(last []int) (all []standing) {
	function := f.function()
	saves := function.SavesInputs()
	share := func(efficiency float64) float64 {
		if saves {
			return 1 - efficiency
		}
		return 1/efficiency - 1
	}
	for _, logged := range function.Radial() {
		actual, suffix := make([]float64, len(logged.Values)), ""
		vec.Exp(actual, logged.Values)
		if name, isLog := strings.CutPrefix(logged.Name, "log("); f.Sample.Distance != nil {
			if isLog {
				name = strings.TrimSuffix(name, ")")
			}
			suffix = "[" + name + "]"
		}
		if f.Sample.Period != nil || !f.Sample.IsPanel() {
			all = append(all, standing{"potential" + suffix, func(dst, byRow, _ []float64) {
				for firm, row := range last {
					dst[firm] = actual[row] * share(byRow[row])
				}
			}})
		}
		if f.Sample.IsPanel() {
			all = append(all, standing{"potential_total" + suffix, func(dst, byRow, _ []float64) {
				clear(dst)
				for row, firm := range f.Sample.Firm {
					dst[firm] += actual[row] * share(byRow[row])
				}
			}})
		}
	}
	return all
}
