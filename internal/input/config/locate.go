package config

import (
	"errors"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// source is the TOML that a Study was read from.
type source struct {
	root *entry
	// models holds each model's table, with the defaults that it took.
	models map[string]*entry
}

// Locate gives a fault in the input its place in the config. Its key is taken
// to be within the named model, unless it starts with a table such as "data".
// Any other error, and a fault that has its place, is returned as it is.
func (s *Study) Locate(model string, err error) error {
	var fault *problem.Input
	if s.source == nil || !errors.As(err, &fault) || fault.Place != "" {
		return err
	}
	path := strings.FieldsFunc(fault.Key, func(r rune) bool { return r == '.' })
	at := s.source.models[model]
	if at == nil || len(path) > 0 && s.isTopLevel(path[0]) {
		at = s.source.root
	}
	for len(path) > 0 && at.child(path[0]) != nil {
		at, path = at.child(path[0]), path[1:]
	}
	located := &problem.Input{Place: at.place(), Key: at.key, Message: fault.Message}
	if len(path) > 0 {
		located.Key = at.keyOf(strings.Join(path, "."))
	}
	if fault.Key == "" {
		located.Message = err.Error()
	}
	if model != "" && strings.HasPrefix(located.Key, "defaults.") {
		located.Key += " (in model " + model + ")"
	}
	return located
}

func (s *Study) isTopLevel(name string) bool {
	return name == "data" || name == "chains" || s.source.root.child(name) != nil
}
