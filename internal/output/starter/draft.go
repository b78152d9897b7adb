package starter

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// Draft returns a commented config for a data file. It marks what it guessed.
func Draft(path string, options table.Options) (string, error) {
	s, err := takeSurvey(path, options)
	if err != nil {
		return "", err
	}
	g, d := s.guess(), &draft{}
	d.comment("A first config, from bsfa init. Correct what is marked GUESS or FILL IN, then run:")
	d.comment("  bsfa check THIS_FILE")
	d.comment("  bsfa run THIS_FILE")
	d.columns(s)
	d.data(s, g)
	d.frontier(g)
	d.models(g)
	return d.String(), nil
}

type draft struct{ strings.Builder }

func (d *draft) line(format string, args ...any) { fmt.Fprintf(d, format+"\n", args...) }

// comment keeps to one line of valid TOML, whatever a name holds.
func (d *draft) comment(format string, args ...any) {
	text := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf(format, args...))
	d.line("%s", strings.TrimSpace("# "+text))
}

func (d *draft) columns(s *survey) {
	d.comment("")
	d.comment("%s has %d rows and these columns:", filepath.Base(s.path), s.rows)
	width := 0
	for _, c := range s.columns {
		width = min(max(width, utf8.RuneCountInString(inFormula(c.name))), 30)
	}
	for _, c := range s.columns {
		d.comment("  %-*s  %s", width, inFormula(c.name), c.describe(s.rows))
	}
	if s.unseen > 0 {
		d.comment("  and %d more, which were not looked at", s.unseen)
	}
	for _, note := range s.notes {
		d.comment("Note: %s.", note)
	}
}

func (d *draft) data(s *survey, g guess) {
	d.line("\n[data]")
	d.line("file = %s   # a relative path starts from this config's folder", quoted(filepath.ToSlash(s.path)))
	d.options(s.options)
	switch {
	case g.time != nil:
		d.comment("GUESS: a panel of %d firms in %d periods, since no pair of these two comes twice.", g.id.distinct, g.time.distinct)
		d.line("id = %s\ntime = %s", quoted(g.id.name), quoted(g.time.name))
	case g.id != nil:
		d.comment("GUESS: a cross-section, since each row has its own %s.", g.id.name)
		d.line("id = %s", quoted(g.id.name))
	default:
		d.comment("GUESS: a cross-section, since no id and time were found that tell all the rows apart.")
		if repeated := s.first(func(c *column) bool { return c.distinct > 1 && c.isNamed(idWords) }); repeated != nil {
			d.comment("But %s has only %d values in %d rows; if it is the firm, this is a panel.", repeated.name, repeated.distinct, s.rows)
		}
		d.comment("For a panel, name both:")
		d.comment(`id = "FIRM"`)
		d.comment(`time = "YEAR"`)
	}
	d.comment(`where = "COLUMN > 0"   # to use only some of the rows`)
}

func (d *draft) options(o table.Options) {
	for _, key := range [][2]string{
		{"sheet", o.Sheet}, {"separator", o.Separator}, {"decimal", o.Decimal},
		{"thousands", o.Thousands}, {"encoding", o.Encoding}, {"date_order", o.DateOrder},
	} {
		if key[1] != "" {
			d.line("%s = %s", key[0], quoted(key[1]))
		}
	}
	if o.HeaderRow != nil {
		d.line("header_row = %d", *o.HeaderRow)
	}
	d.list("columns", o.Columns)
	if o.LastRow != 0 {
		d.line("last_row = %d", o.LastRow)
	}
	d.list("missing", o.Missing)
}

func (d *draft) list(key string, values []string) {
	var elements []string
	for _, value := range values {
		elements = append(elements, quoted(value))
	}
	if elements != nil {
		d.line("%s = [%s]", key, strings.Join(elements, ", "))
	}
}

func (d *draft) frontier(g guess) {
	d.line("\n[defaults]")
	if g.outcome != nil && g.outcome.isCost() {
		d.line(`type = "cost"   # GUESS, from the outcome's name; or "production"`)
	} else {
		d.line(`type = "production"   # GUESS; or "cost"`)
	}
	if g.outcome == nil {
		d.comment("FILL IN: too few columns look like quantities. Text above may be numbers with a stray word.")
		d.line(`frontier = "log(FILL_IN_OUTPUT) ~ log(FILL_IN_INPUT)"`)
		return
	}
	// A column with no logarithm is probably in logs already, and then so are its neighbours.
	term := func(c *column) string {
		if c.takesLog() && g.outcome.takesLog() {
			return "log(" + inFormula(c.name) + ")"
		}
		return inFormula(c.name)
	}
	var inputs []string
	for _, c := range g.inputs {
		inputs = append(inputs, term(c))
	}
	d.comment("GUESS, from nothing but the columns' names and order: put your own outcome and inputs here.")
	if !g.isNamed {
		d.comment("No name says which column is the outcome: %s is only the first that could be.", g.outcome.name)
	}
	d.comment("The outcome must be in logs; leave log() off a column that is in logs already.")
	d.line("frontier = %s", quoted(term(g.outcome)+" ~ "+strings.Join(inputs, " + ")))
	d.comment(`inefficiency = "~ COLUMN"   # what moves inefficiency`)
}

func (d *draft) models(g guess) {
	for _, kind := range kinds.All() {
		name, about := "ml", kind.ForSection
		if kind.Bayesian != nil {
			name = "bayes"
		}
		if g.time != nil {
			about = kind.ForPanel
		}
		if about != "" {
			d.line("\n[models.%s]\nkind = %q   # %s", name, kind.Name, about)
		}
	}
	d.comment(`endogenous = ["log(INPUT)"]   # inputs that respond to the noise, spelt as in the frontier`)
	d.comment(`instruments = ["log(PRICE)"]`)
	if g.time != nil {
		d.line("\n[chains]\ncount = 4\nwarmup = 1000\ndraws = 5000   # kept, for each chain\nseed = 1")
	}
}

// inFormula puts backquotes round a name that a formula would otherwise take apart.
func inFormula(name string) string {
	for i, r := range name {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !unicode.IsDigit(r) && r != '.') {
			return "`" + name + "`"
		}
	}
	return name
}

// quoted writes a TOML string, whose escapes are fewer than Go's.
func quoted(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
