package report

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// Labels turn the names of terms and parameters into a paper's words. They hold
// the user's own, by the name of a column, a term or a parameter. The zero value has none.
type Labels map[string]string

// NewLabels joins sets of labels, of which the later prevail.
func NewLabels(sets ...map[string]string) Labels {
	labels := Labels{}
	for _, set := range sets {
		for _, key := range slices.Sorted(maps.Keys(set)) {
			name := wording.Compact(key)
			maps.DeleteFunc(labels, func(other, _ string) bool {
				_, isOwn := set[other]
				return !isOwn && strings.EqualFold(other, name)
			})
			labels[name] = set[key]
		}
	}
	return labels
}

// own finds a name as a formula finds a column: as spelt, or else in another letter case.
func (l Labels) own(name string) (string, bool) {
	name = wording.Compact(strings.Trim(name, "`"))
	if label, found := l[name]; found {
		return label, label != ""
	}
	for _, key := range slices.Sorted(maps.Keys(l)) {
		if strings.EqualFold(key, name) {
			return l[key], l[key] != ""
		}
	}
	return "", false
}

// Text is the user's label for any text, or else that text.
func (l Labels) Text(text string) string {
	label, _ := l.own(text)
	return cmp.Or(label, text)
}

var (
	ofClass    = regexp.MustCompile(`^(.+)@(\d+)$`)
	squared    = regexp.MustCompile(`^(0\.5\*)?(.+)\^2$`)
	identifier = regexp.MustCompile("`[^`]*`|\"[^\"]*\"|%in%c?|[\\pL_][\\pL\\pN_.]*\\(?|[<>=!]=|[<>&|;*]")
	operators  = map[string]string{"%in%c": " in ", "%in%": " in ", ">=": " ≥ ", "<=": " ≤ ", "==": " = ", "!=": " ≠ ",
		"<": " < ", ">": " > ", "&": " and ", "|": " or ", ";": ", ", "*": " × "}
)

// Term spells a term from the labels of its parts: I(0.5*log(q)^2) may be ½ (ln Output)².
func (l Labels) Term(name string) string {
	if label, found := l.own(name); found {
		return label
	}
	if name == models.Const {
		return "Constant"
	}
	// A colon in a factor's level, as in 10:30, joins no terms.
	isLevel := func(part string) bool { return part == "" || unicode.IsDigit(rune(part[0])) }
	if factors := splitOutside(name, ':'); len(factors) > 1 && !slices.ContainsFunc(factors, isLevel) {
		return l.terms(factors, " × ")
	}
	function, argument, rest, isCall := cutCall(name)
	switch {
	case isCall && function == "factor" && rest != "":
		return l.Term(argument) + ": " + rest
	case !isCall || rest != "":
	case function == "I":
		return l.Term(argument)
	case function == "log" && isAtom(argument):
		return "ln " + l.Term(argument)
	case function == "mean":
		return "Firm mean of " + l.Term(argument)
	case function == "W":
		return "W × " + l.Term(argument)
	}
	if parts := squared.FindStringSubmatch(name); parts != nil && isAtom(parts[2]) {
		base := l.Term(parts[2])
		if strings.Contains(base, " ") {
			base = "(" + base + ")"
		}
		return strings.Replace(parts[1], "0.5*", "½ ", 1) + base + "²"
	}
	return identifier.ReplaceAllStringFunc(name, func(word string) string {
		if operator, found := operators[word]; found {
			return operator
		} else if word == "log(" {
			return "ln("
		} else if label, found := l.own(word); found {
			return label
		}
		return strings.Trim(word, "`")
	})
}

func (l Labels) terms(names []string, between string) string {
	for i, name := range names {
		names[i] = l.Term(name)
	}
	return strings.Join(names, between)
}

// Parameter spells a parameter of a block with that role, or a quantity that is made from one.
// The frontier's need no symbol.
func (l Labels) Parameter(name string, role models.Role) string {
	if label, found := l.own(name); found {
		return label
	}
	if parts := ofClass.FindStringSubmatch(name); parts != nil {
		return l.Parameter(parts[1], role) + ", class " + parts[2]
	}
	stem, rest, hasTerm := strings.Cut(name, "[")
	if !hasTerm {
		return capitalised(symbols(name))
	}
	end := strings.LastIndexByte(rest, ']')
	term, after := rest[:max(end, 0)], rest[end+1:]
	switch parts := splitOutside(term, ':'); {
	case role == models.Frontier:
		return l.Term(term) + after
	case role == models.Errors:
		return symbols(stem) + "(" + l.terms(parts, ", ") + ")" + after
	case role == models.ReducedForm && len(parts) > 1:
		return l.Term(parts[0]) + " on " + l.Term(strings.Join(parts[1:], ":")) + after
	}
	return symbols(stem) + ": " + l.Term(term) + after
}

// subscripts are the letters that Unicode has as such.
var subscripts = map[rune]rune{'a': 'ₐ', 'e': 'ₑ', 'p': 'ₚ', 's': 'ₛ', 't': 'ₜ', 'u': 'ᵤ', 'v': 'ᵥ'}

// symbols spells a name of the program's own: ln_sigma_u2 is ln σᵤ², and ln_sigma_firm2 is ln σ² firm.
func symbols(name string) string {
	var text string
	afterGreek := false
	for word := range strings.SplitSeq(name, "_") {
		stem, isSquare := strings.CutSuffix(word, "2")
		at := slices.Index(greekNames, stem)
		switch {
		case at >= 0:
			text += " " + string('α'+rune(at))
		case afterGreek && len(stem) == 1 && subscripts[rune(stem[0])] != 0:
			text += string(subscripts[rune(stem[0])])
		case afterGreek && isSquare:
			text, isSquare = text+"² "+stem, false
		default:
			text, isSquare = text+" "+word, false
		}
		text, afterGreek = text+onlyIf(isSquare, "²"), at >= 0
	}
	return strings.TrimSpace(text)
}

// capitalised leaves alone what starts with a symbol.
func capitalised(text string) string {
	if first, _, _ := strings.Cut(text, " "); len(first) < 3 || first[0] > unicode.MaxASCII {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// splitOutside splits at the separators that no brackets or quotes enclose.
func splitOutside(text string, separator byte) (parts []string) {
	depth, start := 0, 0
	var quote byte
	for i := range len(text) {
		switch c := text[i]; {
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '`' || c == '"':
			quote = c
		case c == separator && depth == 0, c == separator && c == ')' && depth == 1:
			parts, start = append(parts, text[start:i]), i+1
			depth = 0
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
	}
	return append(parts, text[start:])
}

// cutCall takes apart function(argument)rest.
func cutCall(name string) (function, argument, rest string, isCall bool) {
	head := splitOutside(name, ')')[0]
	function, argument, isCall = strings.Cut(head, "(")
	if !isCall || head == name || strings.ContainsFunc(function, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		return "", "", "", false
	}
	return function, argument, name[len(head)+1:], true
}

// isAtom reports whether a name is one column or one call, so that it needs no brackets.
func isAtom(name string) bool {
	_, _, rest, isCall := cutCall(name)
	return isCall && rest == "" || identifier.FindString(name) == name
}

// Relabel gives a table of this model's the labels of the parameters and terms in its first column.
func (m Model) Relabel(table Table) Table {
	if len(table.Columns) == 0 || !table.Columns[0].IsText() {
		return table
	}
	labels := map[string]string{}
	for _, name := range m.Sample.Terms().Names() {
		labels[name] = m.Labels.Term(name)
	}
	for _, input := range m.Sample.Inputs {
		labels[input.Name] = m.Labels.Term(input.Name)
	}
	for _, block := range m.Layout {
		for j := range block.Elements {
			labels[block.Parameter(j)] = m.Labels.Parameter(block.Parameter(j), block.Role)
		}
	}
	for _, e := range m.Result.Implied {
		labels[e.Parameter] = m.Labels.Parameter(e.Parameter, models.Frontier)
	}
	return table.withRows(func(row []Cell) [][]Cell {
		row = slices.Clone(row)
		row[0].Label = labels[row[0].Text]
		return [][]Cell{row}
	})
}
