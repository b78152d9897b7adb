// Package problem tells faults in the user's input from failures of the
// program or the machine, since they end in different exit statuses.
package problem

import (
	"errors"
	"fmt"
)

// Input is a fault that the user can mend. Its message gives the cause and the fix.
type Input struct {
	// Place is the file, with its line or row, where that is known.
	Place string
	// Key is the config key at fault, relative to a model's table when a model
	// raises it, such as "priors.gamma". The config turns it into a Place.
	Key     string
	Message string
}

func (e *Input) Error() string {
	text := e.Message
	if e.Key != "" {
		text = e.Key + ": " + text
	}
	if e.Place != "" {
		text = e.Place + ": " + text
	}
	return text
}

// At returns a fault at a place in a file.
func At(place, format string, args ...any) error {
	return &Input{Place: place, Message: fmt.Sprintf(format, args...)}
}

// InKey returns a fault in the value of a config key.
func InKey(key, format string, args ...any) error {
	return &Input{Key: key, Message: fmt.Sprintf(format, args...)}
}

// IsInput reports whether err is, or wraps, a fault in the input.
func IsInput(err error) bool {
	var input *Input
	return errors.As(err, &input)
}

// NoPanel says why each firm has one row, and what would give a panel.
func NoPanel(hasID bool) string {
	if hasID {
		return "no id comes twice in the rows used; for a panel, check that id under [data] names the firm, and that where and missing values leave several periods"
	}
	return "for a panel, set id and time under [data]"
}
