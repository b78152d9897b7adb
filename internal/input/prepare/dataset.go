package prepare

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A dataset is the columns that were read, and what all models share of them.
// Its rows count from 0.
type dataset struct {
	formula.Data
	// firm gives each row's index in firmIDs, or -1. Both are nil without an id.
	firm    []int
	firmIDs []string

	// uses is what the id and where read. Two spellings of a time are one period, so that is left out.
	uses []formula.Use
	// common is the rows that pass where and have their id and time.
	common     rowSet
	selections []*selection
}

func newDataset(s *source, t *table.Table, lagged bool) (*dataset, error) {
	if t.Rows == 0 {
		return nil, problem.At(t.Path, "has no rows of data under its header")
	}
	d := &dataset{Data: formula.Data{Table: t, Time: s.time}}
	if s.id != "" {
		d.firmIDs, d.firm = labels.Index(t.Text(s.id))
		d.uses = append(d.uses, formula.Use{Column: s.id, AsText: true})
	}
	if s.where != nil {
		d.uses = append(d.uses, s.where.Uses()...)
	}
	var err error
	if s.time != "" {
		if d.Timeline, err = table.Periods(t.Path, s.time, t.Text(s.time), d.firm); err != nil {
			return nil, err
		}
		t.Notes = append(t.Notes, d.Timeline.Notes...)
	}
	d.common.rows = lists.Range(0, t.Rows)
	// A lag may read a row that where leaves out, so then no row may be repeated.
	if lagged {
		order := d.byFirmAndTime(d.common.rows)
		if err := d.refuseDuplicates(s, order, "; lag() reads every row of the file, whatever where says"); err != nil {
			return nil, err
		}
		d.Earlier = d.earlierRows(order)
	}
	d.common.rows = d.common.rows[:t.Rows-s.borrowed]
	if err := d.chooseCommonRows(s); err != nil {
		return nil, err
	}
	if !lagged && s.id != "" && s.time != "" {
		err = d.refuseDuplicates(s, d.byFirmAndTime(d.common.rows), "")
	}
	return d, err
}

func (d *dataset) chooseCommonRows(s *source) error {
	if s.where != nil {
		holds, fails, open, err := s.where.Split(&d.Data)
		if err != nil {
			return inKey("data.where", err)
		}
		isBorrowed := func(row int) bool { return row >= d.Table.Rows-s.borrowed }
		holds, fails, open = slices.DeleteFunc(holds, isBorrowed), slices.DeleteFunc(fails, isBorrowed), slices.DeleteFunc(open, isBorrowed)
		if len(holds) == 0 {
			return problem.InKey("data.where", "%s holds in none of the %d rows of %s", s.whereText, d.Table.Rows-s.borrowed, d.Table.Path)
		}
		d.common.rows = holds
		d.common.record("outside where ("+s.whereText+")", fails)
		d.common.record("a value that where needs is missing", open)
	}
	for _, column := range []string{s.id, s.time} {
		if column != "" {
			d.common.drop(column+" is missing", d.Lacks(formula.Use{Column: column, AsText: true}))
		}
	}
	return nil
}

// listedIDs returns every id as the file first lists them, or without an id every row's number.
func (d *dataset) listedIDs() []string {
	var ids []string
	if d.firm == nil {
		for row := range d.Table.Rows {
			ids = append(ids, strconv.Itoa(row+1))
		}
	}
	seen := make([]bool, len(d.firmIDs))
	for _, firm := range d.firm {
		if firm >= 0 && !seen[firm] {
			ids, seen[firm] = append(ids, d.firmIDs[firm]), true
		}
	}
	return ids
}

// byFirmAndTime sorts those of the rows that have both an id and a time.
func (d *dataset) byFirmAndTime(rows []int) []int {
	return sortedBy(d.firm, len(d.firmIDs), sortedBy(d.Timeline.Period, len(d.Timeline.Periods), rows))
}

// sortedBy is a stable counting sort, which leaves out a row whose key is -1.
func sortedBy(key []int, keys int, rows []int) []int {
	next := make([]int, keys+1)
	for _, row := range rows {
		if key[row] >= 0 {
			next[key[row]+1]++
		}
	}
	for k := range keys {
		next[k+1] += next[k]
	}
	sorted := make([]int, next[keys])
	for _, row := range rows {
		if k := key[row]; k >= 0 {
			sorted[next[k]] = row
			next[k]++
		}
	}
	return sorted
}

func (d *dataset) refuseDuplicates(s *source, order []int, aside string) error {
	period := d.Timeline.Period
	var first []int
	repeats := 0
	for i := 1; i < len(order); i++ {
		if a, b := order[i-1], order[i]; d.firm[a] == d.firm[b] && period[a] == period[b] {
			repeats++
			if first == nil {
				first = []int{a, b}
			}
		}
	}
	if repeats == 0 {
		return nil
	}
	var more string
	if repeats > 1 {
		more = fmt.Sprintf(" (%d rows in all repeat an earlier one)", repeats)
	}
	return problem.At(d.Table.Path, "%s both have %s = %s and %s = %s%s, but a firm has one row in a period; remove one, or check id and time under [data]%s",
		labels.Rows(first), s.id, d.firmIDs[d.firm[first[0]]], s.time, d.Timeline.Periods[period[first[0]]].Label, more, aside)
}

// earlierRows goes by time and not by position, so a gap gives no lag.
func (d *dataset) earlierRows(order []int) func(periods int) []int {
	timeOf := func(row int) float64 { return d.Timeline.Periods[d.Timeline.Period[row]].Time }
	found := map[int][]int{}
	return func(periods int) []int {
		if earlier, ok := found[periods]; ok {
			return earlier
		}
		earlier := slices.Repeat([]int{-1}, d.Table.Rows)
		behind := 0
		for _, row := range order {
			wanted := timeOf(row) - float64(periods)
			for order[behind] != row && (d.firm[order[behind]] != d.firm[row] || timeOf(order[behind]) < wanted) {
				behind++
			}
			if candidate := order[behind]; candidate != row && timeOf(candidate) == wanted {
				earlier[row] = candidate
			}
		}
		found[periods] = earlier
		return earlier
	}
}
