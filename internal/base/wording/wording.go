// Package wording spells counts, lists and names, for messages and tables.
package wording

import (
	"strconv"
	"strings"
)

// Thousands prints n with commas.
func Thousands(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Plural prints a count with its noun, which takes an s unless n is 1.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// List joins names as a sentence does.
func List(names []string) string { return join(names, " and ") }

// Or is List for alternatives.
func Or(names []string) string { return join(names, " or ") }

// Some joins the first few of a list, and counts the rest.
func Some(first []string, total int) string {
	text := strings.Join(first, ", ")
	if more := total - len(first); more > 0 {
		text += " and " + strconv.Itoa(more) + " more"
	}
	return text
}

func join(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + conjunction + names[last]
}

// Compact is how typed text stands in a term's name: with no spaces, and with ; for a
// comma, at which R's posterior package would split the name.
func Compact(typed string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(typed), ""), ",", ";")
}
