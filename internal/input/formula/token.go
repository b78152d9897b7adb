package formula

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bsfa-go/bsfa/internal/base/wording"
)

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	numberToken
	textToken
	symbolToken
)

type token struct {
	kind tokenKind
	// value is without any quotes.
	value string
	// offset is in the source; start and end are in its compact form.
	offset, start, end int
}

// Longer symbols come before their prefixes.
var symbols = []string{
	"%in%", "<=", ">=", "==", "!=", "&&", "||", "**",
	"~", "+", "-", "*", "/", ":", "^", "(", ")", ",", "=", "<", ">", "&", "|", "!",
}

var numberPattern = regexp.MustCompile(`^([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?`)

// tokenise returns the tokens, and the compact source that names are cut from.
func tokenise(source string) ([]token, string, error) {
	var tokens []token
	var names strings.Builder
	for offset := 0; ; {
		rest := strings.TrimLeftFunc(source[offset:], unicode.IsSpace)
		offset = len(source) - len(rest)
		next, length, err := scan(rest)
		if err != nil {
			return nil, "", fmt.Errorf("%s, %w", position(source, offset), err)
		}
		next.offset, next.start = offset, names.Len()
		names.WriteString(wording.Compact(rest[:length]))
		next.end = names.Len()
		tokens = append(tokens, next)
		if next.kind == endToken {
			return tokens, names.String(), nil
		}
		offset += length
	}
}

// scan returns the token that text starts with, and its length.
func scan(text string) (token, int, error) {
	if text == "" {
		return token{kind: endToken}, 0, nil
	}
	first, _ := utf8.DecodeRuneInString(text)
	if strings.ContainsRune("`\"'", first) {
		value, _, closed := strings.Cut(text[1:], text[:1])
		if !closed {
			return token{}, 0, fmt.Errorf("the %c is never closed", first)
		}
		if first == '`' {
			return token{kind: nameToken, value: value}, len(value) + 2, nil
		}
		return token{kind: textToken, value: value}, len(value) + 2, nil
	}
	word := text[:len(text)-len(strings.TrimLeftFunc(text, isNamePart))]
	if word != "" && (first == '.' || unicode.IsDigit(first)) {
		number := numberPattern.FindString(text)
		if len(number) >= len(word) {
			return token{kind: numberToken, value: number}, len(number), nil
		}
		if number != "" {
			return token{}, 0, fmt.Errorf("a name that starts with a digit goes in backquotes, `%s`, and a product needs its *", word)
		}
	}
	if word != "" {
		return token{kind: nameToken, value: word}, len(word), nil
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(text, symbol) {
			return token{kind: symbolToken, value: symbol}, len(symbol), nil
		}
	}
	return token{}, 0, fmt.Errorf("%q has no meaning in a formula; a column with it in its name goes in backquotes", first)
}

func isNamePart(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || r == '_' || r == '.'
}

// position says where in the source a fault is, by the text before it.
func position(source string, offset int) string {
	const shown = 30
	before := []rune(strings.TrimSpace(source[:offset]))
	switch {
	case len(before) == 0:
		return "at the start"
	case len(before) > shown:
		return fmt.Sprintf("after %q", "..."+string(before[len(before)-shown:]))
	default:
		return fmt.Sprintf("after %q", string(before))
	}
}
