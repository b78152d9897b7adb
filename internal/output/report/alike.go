package report

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

const (
	parameterPattern = `\w+\[(?:[^\[\]]|\[[^\[\]]*\])*\]`
	numberPattern    = `[-+]?\b\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?\b%?`
)

var (
	// figure matches what may differ between sentences that say the same: a list of parameters or of numbers.
	// A call such as log(x/100) is matched only so that the numbers in it are passed over.
	figure = regexp.MustCompile(parameterPattern + `(?:(?:, | and )` + parameterPattern + `)*(?: and \d+ more)?|\w+\([^ ]*\)|` +
		numberPattern + `(?:, ` + numberPattern + `)*`)
	sentenceEnd = regexp.MustCompile(`[.?] [A-Z]`)
)

// Condensed joins the warnings of one code that different models give, where they have a sentence in common
// but for its figures. Those are then given by model, as in "R-hat reaches 1.02 (a) / 1.05 (b and c)".
func (w Warnings) Condensed() Warnings {
	groups := w.grouped(func(first, next SharedWarning) bool {
		return first.Code == next.Code && slices.ContainsFunc(sentences(first.Message), func(sentence string) bool {
			return slices.ContainsFunc(sentences(next.Message), func(other string) bool { return areAlike(sentence, other) })
		})
	})
	return lists.Map(groups, Warnings.joined)
}

// grouped never puts two warnings of one model together, since their figures could not be told apart.
func (w Warnings) grouped(belongs func(first, next SharedWarning) bool) (groups []Warnings) {
	for _, next := range w {
		at := slices.IndexFunc(groups, func(group Warnings) bool {
			named := group.models()
			isNamed := func(model string) bool { return slices.Contains(named, model) }
			return named != nil && next.Models != nil && !slices.ContainsFunc(next.Models, isNamed) && belongs(group[0], next)
		})
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], next)
	}
	return groups
}

func (w Warnings) models() (names []string) {
	for _, warning := range w {
		names = append(names, warning.Models...)
	}
	return names
}

// joined says each sentence once. One that only some of the models have starts with their names.
func (w Warnings) joined() SharedWarning {
	all := SharedWarning{w.models(), w[0].Warning}
	if len(w) == 1 {
		return all
	}
	var each Warnings
	places := map[string]int{}
	for _, warning := range w {
		for place, sentence := range sentences(warning.Message) {
			warning.Message, places[sentence] = sentence, max(places[sentence], place)
			each = append(each, warning)
		}
	}
	groups := each.grouped(func(first, next SharedWarning) bool { return areAlike(first.Message, next.Message) })
	slices.SortStableFunc(groups, func(a, b Warnings) int { return places[a[0].Message] - places[b[0].Message] })
	all.Message = strings.Join(lists.Map(groups, func(group Warnings) string {
		names := group.models()
		return onlyIf(len(names) < len(all.Models), "["+wording.List(names)+"] ") + group.sentence()
	}), " ")
	return all
}

// sentence writes sentences that are alike as one.
func (w Warnings) sentence() string {
	words, _ := figuresOf(w[0].Message)
	// A figure's values are gathered as warnings are: each once, with its models.
	values := make([]Warnings, len(words)-1)
	for _, warning := range w {
		_, figures := figuresOf(warning.Message)
		for i, value := range figures {
			warning.Message = value
			values[i].Merge(Warnings{warning})
		}
	}
	text := words[0]
	for i, value := range values {
		text += value.byModel() + words[i+1]
	}
	return text
}

// byModel gives a figure's values with their models, and of many numbers only the lowest and the highest.
func (w Warnings) byModel() string {
	if len(w) == 1 {
		return w[0].Message
	}
	number := func(value SharedWarning) (float64, error) {
		return strconv.ParseFloat(strings.NewReplacer(",", "", "%", "").Replace(value.Message), 64)
	}
	named := func(value SharedWarning) string { return value.Message + " (" + wording.List(value.Models) + ")" }
	if len(w) == 2 || slices.ContainsFunc(w, func(value SharedWarning) bool { _, err := number(value); return err != nil }) {
		return strings.Join(lists.Map(w, named), " / ")
	}
	bySize := func(a, b SharedWarning) int {
		x, _ := number(a)
		y, _ := number(b)
		return cmp.Compare(x, y)
	}
	return named(slices.MinFunc(w, bySize)) + " to " + named(slices.MaxFunc(w, bySize))
}

func sentences(message string) (found []string) {
	from := 0
	for _, at := range sentenceEnd.FindAllStringIndex(message, -1) {
		found, from = append(found, message[from:at[0]+1]), at[1]-1
	}
	return append(found, message[from:])
}

func areAlike(a, b string) bool {
	first, _ := figuresOf(a)
	second, _ := figuresOf(b)
	return slices.Equal(first, second)
}

// figuresOf returns a sentence's figures, and the words before, between and after them.
func figuresOf(sentence string) (words, figures []string) {
	from := 0
	for _, at := range figure.FindAllStringIndex(sentence, -1) {
		if text := sentence[at[0]:at[1]]; !strings.HasSuffix(text, ")") {
			words, figures, from = append(words, sentence[from:at[0]]), append(figures, text), at[1]
		}
	}
	return append(words, sentence[from:]), figures
}
