package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

// paperFlags set a table of compare for a journal.
type paperFlags struct {
	compare.Style
	stars, title, label string
}

func (f *paperFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.Errors, "se", false, "give the coefficients standard errors or posterior sds, in place of intervals")
	flags.StringVar(&f.stars, "stars", "", "mark the coefficients with a star for each of these `LEVELS` that they pass")
	flags.Lookup("stars").NoOptDefVal = "0.1,0.05,0.01"
	flags.IntVar(&f.Digits, "digits", 0, "give the coefficients `N` decimals (default: as many as each supports)")
	flags.StringArrayVar(&f.Keep, "keep", nil, "show only the parameters that match this `PATTERN`, in which * is anything; may be repeated")
	flags.StringArrayVar(&f.Drop, "drop", nil, "leave out the rows that match this `PATTERN`; may be repeated")
	flags.StringVar(&f.title, "title", "", "the `TEXT` of the caption, with one --table")
	flags.StringVar(&f.label, "label", "", "LaTeX's label `KEY`, with one --table (default: tab:NAME)")
}

var latexLabel = regexp.MustCompile(`^[\w:.+/-]*$`)

// style checks the flags against the tables that were asked for.
func (f paperFlags) style(tables []string) (compare.Style, error) {
	style := f.Style
	for text := range strings.FieldsFuncSeq(f.stars, func(r rune) bool { return r == ',' }) {
		level, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || !(level > 0 && level < 1) || slices.Contains(style.Stars, level) {
			return style, problem.At("--stars="+f.stars, "give different levels between 0 and 1, such as --stars=0.05,0.01,0.001")
		}
		style.Stars = append(style.Stars, level)
	}
	slices.Sort(style.Stars)
	slices.Reverse(style.Stars)
	isSet := style.Errors || style.Stars != nil || style.Digits != 0 || style.Keep != nil || style.Drop != nil
	switch {
	case style.Digits < 0 || style.Digits > 10:
		return style, problem.At(fmt.Sprint("--digits ", style.Digits), "give 1 to 10 decimals")
	case isSet && tables != nil && !slices.Contains(tables, "coefficients"):
		return style, problem.At("--table "+tables[0], "--se, --stars, --digits, --keep and --drop set the table of coefficients alone; add --table coefficients, or leave them out")
	case f.title+f.label != "" && len(tables) != 1:
		return style, problem.At("--title and --label", "they name one table, so choose it, as with --table coefficients")
	case !latexLabel.MatchString(f.label):
		return style, problem.At("--label "+f.label, "a label has only letters, digits and : . _ + / -, such as tab:estimates; the words for variables go under [labels] in the config")
	}
	return style, nil
}

func (f paperFlags) name(table *report.Table) {
	table.Title, table.Anchor = cmp.Or(f.title, table.Title), f.label
}
