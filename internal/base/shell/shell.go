// Package shell quotes the words of a command, so that it can be pasted or saved as a script.
package shell

import (
	"regexp"
	"runtime"
	"strings"
)

var (
	plainInSh      = regexp.MustCompile(`^[\pL\pN_./:=,+@-]+$`)
	plainInWindows = regexp.MustCompile(`^[\pL\pN_./:=+\\-]+$`)
)

// Command joins words for the shells of this system.
func Command(words ...string) string {
	if runtime.GOOS == "windows" {
		return join(words, forWindows)
	}
	return Posix(words...)
}

// Posix joins words for sh.
func Posix(words ...string) string { return join(words, forSh) }

func join(words []string, quote func(string) string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

func forSh(word string) string {
	if plainInSh.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// forWindows uses double quotes, which cmd and PowerShell both read. Where
// PowerShell would expand what is in them, it uses that shell's single quotes.
func forWindows(word string) string {
	switch {
	case plainInWindows.MatchString(word):
		return word
	case strings.ContainsAny(word, "$`\""):
		return "'" + strings.ReplaceAll(word, "'", "''") + "'"
	}
	// A folder's last backslash would escape the quote, and a slash means the same.
	if folder, ends := strings.CutSuffix(word, `\`); ends {
		word = folder + "/"
	}
	return `"` + word + `"`
}
