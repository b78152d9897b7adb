package neighbours

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

// mostNamed is the number of ids that one message lists.
const mostNamed = 20

// A period is the firms that are present at one time, sorted, and their rows of the sample.
type period struct {
	label       string
	firms, rows []int
}

type builder struct {
	recipe
	sample   *models.Sample
	layers   []sparse.Layer
	findings models.Findings
}

// Build makes the weights of a sample, and refuses those whose factors would
// not fit in memory. The order of the rows, of the data or of a file, does not show in them.
func Build(n config.Neighbours, sample *models.Sample) (*Weights, error) {
	b := &builder{recipe: recipe(n), sample: sample}
	if err := b.check(); err != nil {
		return nil, err
	}
	periods, err := periodsOf(sample)
	if err != nil {
		return nil, err
	}
	makeLayers := b.layersFromCoordinates
	if b.fromFile() {
		makeLayers = b.layersFromFiles
	}
	if err := makeLayers(periods); err != nil {
		return nil, err
	}
	if err := b.describeLinks(); err != nil {
		return nil, err
	}
	w := &Weights{Weights: sparse.Weights{Layers: b.layers}}
	if b.normalisation() == byRow {
		b.normaliseRows()
	}
	if err := b.plan(w); err != nil {
		return nil, err
	}
	if w.Lower, w.Upper, err = b.settleSpectrum(); err != nil {
		return nil, err
	}
	w.Findings = b.findings
	return w, nil
}

func periodsOf(sample *models.Sample) ([]period, error) {
	periods := make([]period, max(1, len(sample.Periods)))
	for i, p := range sample.Periods {
		periods[i].label = p.Label
	}
	for firm, rows := range sample.RowsByFirm() {
		for _, row := range rows {
			p := &periods[0]
			if sample.Period != nil {
				p = &periods[sample.Period[row]]
			}
			if last := len(p.firms) - 1; last >= 0 && p.firms[last] == firm {
				return nil, problem.InKey("neighbours", "id %q is in rows %d and %d, but a firm can appear only once in a period; set data.time, or remove a row",
					sample.FirmIDs[firm], sample.Row[p.rows[last]], sample.Row[row])
			}
			p.firms, p.rows = append(p.firms, firm), append(p.rows, row)
		}
	}
	return slices.DeleteFunc(periods, func(p period) bool { return len(p.rows) == 0 }), nil
}

// groupPeriods lists the periods that can share a matrix: they have the same firms, and are alike.
func groupPeriods(periods []period, alike func(i, j int) bool) (groups [][]int) {
	for i, p := range periods {
		g := slices.IndexFunc(groups, func(group []int) bool {
			return slices.Equal(periods[group[0]].firms, p.firms) && alike(group[0], i)
		})
		if g < 0 {
			g, groups = len(groups), append(groups, nil)
		}
		groups[g] = append(groups[g], i)
	}
	return groups
}

func (b *builder) addLayer(w *sparse.Matrix, periods []period, group []int) {
	layer := sparse.Layer{Matrix: w}
	for _, i := range group {
		layer.Rows = append(layer.Rows, periods[i].rows)
	}
	b.layers = append(b.layers, layer)
}

// describeLinks counts neighbours and names the islands.
func (b *builder) describeLinks() error {
	var islands []int
	links, islandRows, fewest, most := 0, 0, b.sample.Rows(), 0
	for _, layer := range b.layers {
		for i, row := range layer.Rows[0] {
			columns, _ := layer.Matrix.Row(i)
			links, fewest, most = links+len(columns)*len(layer.Rows), min(fewest, len(columns)), max(most, len(columns))
			if len(columns) == 0 {
				islands, islandRows = append(islands, b.sample.Firm[row]), islandRows+len(layer.Rows)
			}
		}
	}
	if links == 0 {
		return problem.InKey("neighbours", "no firm has a neighbour; check the ids of the file, or that cutoff and scale are in the units of distance")
	}
	b.note("A firm has %.1f neighbours on average, and from %d to %d.", float64(links)/float64(b.sample.Rows()), fewest, most)
	if len(b.layers) > 1 {
		b.note("The periods have %d different matrices, each among the firms then present.", len(b.layers))
	}
	if len(islands) > 0 {
		b.warn("islands", "These firms have no neighbour, in %d of the %d rows: %s. They were kept, with a spatial lag of 0; efficiency.csv has neighbours = 0 for each such row.",
			islandRows, b.sample.Rows(), quoted(b.idsOf(islands)))
	}
	return nil
}

func (b *builder) note(format string, args ...any) {
	b.findings.Notes = append(b.findings.Notes, fmt.Sprintf(format, args...))
}

func (b *builder) warn(code, format string, args ...any) {
	b.findings.Warnings = append(b.findings.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// idsOf returns the firms' ids, in order and once each.
func (b *builder) idsOf(firms []int) (ids []string) {
	slices.SortFunc(firms, cmp.Compare)
	for _, firm := range slices.Compact(firms) {
		ids = append(ids, b.sample.FirmIDs[firm])
	}
	return ids
}

func quoted(names []string) string {
	var first []string
	for _, name := range names[:min(len(names), mostNamed)] {
		first = append(first, strconv.Quote(name))
	}
	return wording.Some(first, len(names))
}
