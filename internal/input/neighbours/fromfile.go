package neighbours

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
)

// A joined is a listing whose ids have been matched to the sample's firms.
type joined struct {
	*listing
	// firmOf and unitOf hold -1 where the other side lacks the id.
	firmOf []int
	unitOf []int32
}

// layersFromFiles makes a layer for each distinct pair of links and firms.
func (b *builder) layersFromFiles(periods []period) error {
	if len(b.Files) == 0 {
		b.note("Neighbours: from the file %s.", filepath.Base(b.File))
		return b.layersFromFile(b.File, periods)
	}
	keys := slices.Sorted(maps.Keys(b.Files))
	found, err := matchPeriods(keys, periods, "neighbours.files")
	if err != nil {
		return err
	}
	var paths labels
	served := map[string][]period{}
	for i, p := range periods {
		path := b.Files[keys[found[i]]]
		paths.add(path)
		served[path] = append(served[path], p)
	}
	b.note("Neighbours: from a file for each period.")
	for _, path := range paths.names {
		if err := b.layersFromFile(path, served[path]); err != nil {
			return err
		}
	}
	return nil
}

// matchPeriods returns each period's place among the labels of a source.
func matchPeriods(names []string, periods []period, source string) ([]int, error) {
	given := newMatcher(names)
	found := make([]int, len(periods))
	for i, p := range periods {
		if p.label == "" {
			return nil, problem.InKey("neighbours", "%s gives neighbours by period, but the data has no time; set data.time, or give one matrix", source)
		}
		var ok bool
		if found[i], ok = given.find(p.label); !ok {
			return nil, problem.InKey("neighbours", "%s has nothing for period %q, only for %s; add that period, or leave it out with data.where", source, p.label, quoted(names))
		}
	}
	return found, nil
}

func (b *builder) layersFromFile(path string, periods []period) error {
	l, err := b.read(path, len(b.listedIDs()))
	switch {
	case err != nil:
	case b.Units == unitsPositions:
		err = b.nameByPosition(l)
	case b.Units == "":
		err = b.doubtIDs(l)
	}
	if err != nil {
		return err
	}
	if err := checkMemory(bytesPerLink*float64(len(l.links)), "the matrix of "+path, fewerLinks); err != nil {
		return err
	}
	file, err := b.join(l, periods)
	if err != nil {
		return err
	}
	b.describeListing(l)
	inFile := make([]int, len(periods))
	if len(l.periods.names) > 0 {
		if inFile, err = matchPeriods(l.periods.names, periods, path); err != nil {
			return err
		}
	}
	for _, group := range groupPeriods(periods, func(i, j int) bool { return inFile[i] == inFile[j] }) {
		b.addLayer(file.matrix(int32(inFile[group[0]]), periods[group[0]].firms), periods, group)
		// An unbalanced panel makes many matrices of one file.
		if err := checkMemory(bytesPerLink*b.linksSoFar(), "a matrix of "+path+" for each set of firms", fewerLinks); err != nil {
			return err
		}
	}
	return nil
}

// join matches ids, and names those that either side lacks.
func (b *builder) join(l *listing, periods []period) (*joined, error) {
	ids, name := b.sample.FirmIDs, filepath.Base(l.path)
	file := &joined{l, slices.Repeat([]int{-1}, len(l.units.names)), slices.Repeat([]int32{-1}, len(ids))}
	firms := newMatcher(ids)
	var foreign, respelt []string
	for unit, id := range l.units.names {
		firm, found := firms.find(id)
		if !found {
			foreign = append(foreign, id)
			continue
		}
		if other := file.unitOf[firm]; other >= 0 {
			return nil, problem.At(l.path, "both %q and %q could be the data's id %q; spell each id as the data does", l.units.names[other], id, ids[firm])
		}
		file.firmOf[unit], file.unitOf[firm] = firm, int32(unit)
		if id != ids[firm] {
			respelt = append(respelt, id)
		}
	}
	slices.Sort(foreign)
	if err := b.settleUnlisted(file, periods, foreign); err != nil {
		return nil, err
	}
	if len(foreign) > 0 {
		b.warn("neighbours_not_in_data", "%s has ids that are not among the rows used: %s. Their links were dropped before normalising, so their spillovers are left out.", name, quoted(foreign))
	}
	if len(respelt) > 0 {
		example := slices.Min(respelt)
		b.note("%d ids of %s were matched in another spelling, such as %q to %q.", len(respelt), name, example, ids[file.firmOf[l.units.index[example]]])
	}
	if !b.sample.HasID && b.Units != unitsPositions {
		b.warn("neighbours_by_row", "The data has no id, so the ids of %s were taken as row numbers of the data file, from 1. If they are not, set data.id.", name)
	}
	return file, nil
}

// settleUnlisted refuses firms that the file never mentions, unless they are meant as islands.
func (b *builder) settleUnlisted(file *joined, periods []period, foreign []string) error {
	var firms []int
	for _, p := range periods {
		for _, firm := range p.firms {
			if file.unitOf[firm] < 0 {
				firms = append(firms, firm)
			}
		}
	}
	unlisted := b.idsOf(firms)
	switch {
	case len(unlisted) == 0:
	// A GWT file can show an island only by leaving it out.
	case b.Unlisted == unlistedIsland || b.Unlisted == "" && len(unlisted) <= file.unnamed:
		b.warn("firms_not_in_neighbours", "%s lacks ids of the data: %s. They were kept, with no neighbours.", filepath.Base(file.path), quoted(unlisted))
	default:
		message := []string{"the data has ids that this file lacks: " + quoted(unlisted)}
		if len(foreign) > 0 {
			message = append(message, "the file has ids that the data lacks: "+quoted(foreign))
		}
		if !b.sample.HasID {
			message = append(message, "with no data.id, the ids are row numbers")
		}
		fix := `set neighbours.unlisted = "island" to keep those firms with no neighbours`
		if _, numbered := file.positions(len(b.listedIDs())); b.Units == "" && len(foreign) > 0 && (numbered || len(foreign) == len(file.units.names)) {
			fix = byPosition
		}
		return problem.At(file.path, "%s. Make the ids agree, or %s", strings.Join(message, "; "), fix)
	}
	return nil
}

// matrix returns one period's weights among the firms, which are sorted.
func (file *joined) matrix(period int32, firms []int) *sparse.Matrix {
	w := sparse.Empty(0)
	var row []link
	for _, firm := range firms {
		row = row[:0]
		if unit := file.unitOf[firm]; unit >= 0 {
			for _, k := range file.linksFrom(period, unit) {
				if column, present := slices.BinarySearch(firms, file.firmOf[k.to]); present {
					row = append(row, link{to: int32(column), value: k.value})
				}
			}
		}
		slices.SortFunc(row, func(a, b link) int { return cmp.Compare(a.to, b.to) })
		for _, k := range row {
			w.Add(k.to, k.value)
		}
		w.EndRow()
	}
	return w
}

// describeListing says what was changed in a file, and what it may not mean.
func (b *builder) describeListing(l *listing) {
	name := filepath.Base(l.path)
	for _, note := range l.notes {
		b.note("In %s, %s.", name, note)
	}
	if len(l.selfLinked) > 0 {
		slices.Sort(l.selfLinked)
		b.warn("neighbours_diagonal", "In %s these units are their own neighbours: %s. Those weights were set to 0.", name, quoted(slices.Compact(l.selfLinked)))
	}
	if len(l.links) > 0 && l.oneWay() {
		b.warn("neighbours_one_way", "No link of %s has its reverse, and each was taken to go one way. If the file lists each pair once, set neighbours.symmetric = true.", name)
	}
	varies := slices.ContainsFunc(l.links, func(k link) bool { return k.value != l.links[0].value })
	switch {
	case b.Values == valuesBinary:
		b.note("Every link of %s was given the weight 1.", name)
	case b.Values == valuesDistances:
		b.note("The values of %s were taken as distances d, and the weights are 1/d.", name)
	case b.Values == "" && l.mayHoldDistances && varies:
		b.warn("neighbours_values", `The values of %s were used as weights, but such files often hold distances, which would weigh far neighbours most. Set neighbours.values to "distances", "binary" or "weights".`, name)
	}
	if b.Symmetric {
		b.note("Every link of %s goes both ways.", name)
	}
}
