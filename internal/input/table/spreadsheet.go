package table

import (
	"strconv"
	"strings"
)

// KeepText returns a user's id or name as it should be written in a CSV cell.
// A spreadsheet takes a cell that starts with = + - or @ for a formula, so such
// text gets a leading apostrophe. A plain number such as -3 stays as it is.
func KeepText(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

// RestoreText undoes KeepText.
func RestoreText(cell string) string {
	if strings.HasPrefix(cell, "'") && looksLikeFormula(cell) {
		return cell[1:]
	}
	return cell
}

// looksLikeFormula looks past apostrophes, so that text which already starts
// with one gets another and KeepText can be undone.
func looksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	if strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		return true
	}
	text = strings.TrimLeft(text, " \t\r\n")
	if text == "" || !strings.Contains("=+-@", text[:1]) {
		return false
	}
	if text[0] == '-' && strings.Trim(text, "0123456789.eE+-") == "" {
		_, err := strconv.ParseFloat(text, 64)
		return err != nil
	}
	return true
}
