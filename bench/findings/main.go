// Command findings scores the report's findings on simulated designs whose right
// answers are known. Run it from the repository's root:
//
//	go run ./bench/findings [-sets N] [-bayesian-sets N] [-seed N] [-only TEXT] [-show]
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/page"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
)

// A design sets some columns of designs.toml to constants.
type design struct {
	name    string
	columns []string
	// endogenous is the truth, and unfit says that no model with instruments is sound.
	endogenous []string
	unfit      bool
}

var (
	nothing       = design{name: "nothing endogenous"}
	oneOfTwo      = design{name: "one of two", columns: []string{"tie=0.6"}, endogenous: []string{"q1"}}
	invalid       = design{name: "an invalid instrument", columns: []string{"tie=0.6", "leak=0.06"}, endogenous: []string{"q1"}, unfit: true}
	weak          = design{name: "weak instruments", columns: []string{"tie=0.6", "strength=0.04"}, endogenous: []string{"q1"}, unfit: true}
	firmMeans     = design{name: "firm means", columns: []string{"link=0.4"}, endogenous: []string{page.FirmMeans}}
	heterogeneity = design{name: "firm heterogeneity", columns: []string{"spread=0.25"}}
)

// A setting is a shape of data with the models that a user might fit to it.
type setting struct {
	name, kind     string
	firms, periods int
	bayesian       bool
	models         string
	designs        []design
}

var settings = []setting{
	{"cross-section", "ml-pooled", 1000, 1, false, "naive only_q1 only_q2 both", []design{nothing, oneOfTwo, invalid, weak}},
	{"panel", "ml-panel", 200, 5, false, "naive only_q1 only_q2 both means", []design{nothing, oneOfTwo, invalid, weak, firmMeans, heterogeneity}},
	{"cross-section", "full", 500, 1, true, "naive both", []design{nothing, oneOfTwo, invalid, weak}},
	{"panel", "mundlak", 200, 5, true, "naive means", []design{nothing, firmMeans, heterogeneity}},
}

var (
	sets         = flag.Int("sets", 50, "data sets for each design fitted by ML")
	bayesianSets = flag.Int("bayesian-sets", 10, "data sets for each Bayesian design")
	seed         = flag.Int64("seed", 1, "chooses the data sets")
	only         = flag.String("only", "", "score only the lines whose kind and design hold this text")
	show         = flag.Bool("show", false, "print each finding that is not right")
)

func main() {
	flag.Parse()
	fmt.Println("| data | kind | design | data sets | endogeneity | which model | efficiency |\n|---|---|---|---|---|---|---|")
	short := 0
	for _, s := range settings {
		for _, d := range s.designs {
			if !strings.Contains(s.kind+" "+d.name, *only) {
				continue
			}
			marks, err := s.score(d)
			if err != nil {
				fmt.Fprintln(os.Stderr, "findings:", err)
				os.Exit(1)
			}
			short += printLine(s, d, marks)
		}
	}
	fmt.Println("\nEach cell counts: right / cannot tell / wrong.")
	if short > 0 {
		fmt.Fprintf(os.Stderr, "findings: %d are wrong in more than 1 of 10 data sets\n", short)
		os.Exit(1)
	}
}

// score returns each data set's marks.
func (s setting) score(d design) ([][3]mark, error) {
	overrides := []string{fmt.Sprint("simulation.firms=", s.firms), fmt.Sprint("simulation.periods=", s.periods), fmt.Sprint("simulation.seed=", *seed)}
	for name := range strings.FieldsSeq(s.models) {
		overrides = append(overrides, "models."+name+".kind="+s.kind)
	}
	for _, column := range d.columns {
		overrides = append(overrides, "simulation.columns."+column+" + 0*a1")
	}
	study, err := prepare.ReadConfig("bench/findings/designs.toml", overrides)
	if err != nil {
		return nil, err
	}
	specs, err := study.Select(strings.Fields(s.models))
	if err != nil {
		return nil, err
	}
	process, err := generate.New(study)
	if err != nil {
		return nil, err
	}
	marks := make([][3]mark, *sets)
	if s.bayesian {
		marks = make([][3]mark, *bayesianSets)
	}
	return marks, parallel.Each(context.Background(), runtime.GOMAXPROCS(0), len(marks), func(_, set int) error {
		data, err := process.Draw(set + 1)
		if err != nil {
			return err
		}
		run, err := fitAll(study, specs, data)
		if err != nil {
			return err
		}
		found := page.Conclude(run)
		marks[set] = [3]mark{d.markEndogeneity(found.Endogeneity), d.markChoice(found.Choice, run), markEfficiency(found.Efficiency, run, data)}
		for k, finding := range []page.Finding{found.Endogeneity, found.Choice, found.Efficiency} {
			if *show && marks[set][k] != right {
				fmt.Printf("%d, %s: %s\n", set+1, marks[set][k], finding.Lead)
			}
		}
		return nil
	})
}

// printLine returns the number of findings that are wrong too often.
func printLine(s setting, d design, marks [][3]mark) (short int) {
	fmt.Printf("| %s | `%s` | %s | %d |", s.name, s.kind, d.name, len(marks))
	for k := range 3 {
		count := func(m mark) int {
			return len(slices.DeleteFunc(slices.Clone(marks), func(set [3]mark) bool { return set[k] != m }))
		}
		fmt.Printf(" %d / %d / %d |", count(right), count(cannotTell), count(wrong))
		if 10*count(wrong) > len(marks) {
			short++
		}
	}
	fmt.Println()
	return short
}
