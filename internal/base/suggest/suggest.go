// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// longest bounds the quadratic work; nobody misspells a longer name.
const longest = 200

// listed is the most candidates that a hint spells out.
const listed = 20

// Nearest returns the candidate that is fewest edits from name, whatever their
// letter case, and false when none is near enough to be a likely slip.
func Nearest(name string, candidates []string) (string, bool) {
	typed := []rune(strings.ToLower(name))
	if len(typed) == 0 || len(typed) > longest {
		return "", false
	}
	best, fewest := "", -1
	for _, candidate := range candidates {
		meant := []rune(strings.ToLower(candidate))
		if len(meant) > longest {
			continue
		}
		edits := distance(typed, meant)
		if isNear(typed, meant, edits) && (fewest < 0 || edits < fewest) {
			best, fewest = candidate, edits
		}
	}
	return best, fewest >= 0
}

// Hint returns the end of a message about an unknown name: a question that
// offers the nearest candidate, or else a list of them.
func Hint(name string, candidates []string) string {
	if nearest, ok := Nearest(name, candidates); ok {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	if len(candidates) == 0 {
		return "there are none to choose from"
	}
	return "choose from " + wording.Some(candidates[:min(len(candidates), listed)], len(candidates))
}

// isNear allows an edit for every three letters, or one name that starts the other.
func isNear(a, b []rune, edits int) bool {
	shorter, longer := min(len(a), len(b)), max(len(a), len(b))
	return 3*edits <= longer || (edits == 1 && longer > 1) ||
		(shorter >= 3 && string(a[:shorter]) == string(b[:shorter]))
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			substitution := old[j-1]
			if a[i-1] != b[j-1] {
				substitution++
			}
			row[j] = min(substitution, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
