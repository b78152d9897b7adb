package terms

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

// A token of a term's name is quoted text, a word with any bracket that opens after it, or a bracket.
var token = regexp.MustCompile("`[^`]*`" + `|"[^"]*"|'[^']*'|[\pL\pN_.]+\(?|[()]`)

// IsMundlak reports whether a term holds a firm mean of a column that the
// frontier uses. Only such a term ties inefficiency to the regressors: the mean
// of any other variable is a plain determinant.
func IsMundlak(term models.Term, frontier models.Design) bool {
	_, averaged := columns(term.Name)
	return averaged != nil && readsAny(frontier, averaged)
}

// Reads reports whether a design uses any column that a variable's name mentions.
func Reads(design models.Design, variable string) bool {
	mentioned, _ := columns(variable)
	return readsAny(design, mentioned)
}

func readsAny(design models.Design, wanted []string) bool {
	return slices.ContainsFunc(Variables(design...), func(variable string) bool {
		used, _ := columns(variable)
		return slices.ContainsFunc(used, func(column string) bool { return slices.Contains(wanted, column) })
	})
}

// columns lists those that a name mentions, in lower case, and those of them that stand inside mean().
func columns(name string) (all, averaged []string) {
	var open []string
	for _, word := range token.FindAllString(name, -1) {
		switch {
		case strings.HasSuffix(word, "("):
			open = append(open, word)
		case word == ")":
			open = open[:max(len(open)-1, 0)]
		case !strings.ContainsAny(word[:1], `"'0123456789`):
			all = append(all, strings.ToLower(strings.Trim(word, "`")))
			if slices.Contains(open, "mean(") {
				averaged = append(averaged, all[len(all)-1])
			}
		}
	}
	return all, averaged
}
