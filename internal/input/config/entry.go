package config

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// An entry is a key with its value, and where the user wrote it.
type entry struct {
	// name is the last part of key, which is dotted from the top of the config.
	name, key string
	// place is worked out only for a message, since finding a line is slow.
	place func() string
	// folder is where a relative path starts.
	folder string

	// value is a string, int64, float64, bool, time or []any, as TOML gave it,
	// and nil for a table.
	value    any
	children []*entry
	// typed is the text after the equals sign of a --set.
	typed *string
}

func (e *entry) isTable() bool { return e.value == nil }

// child returns nil if there is no such key, or no table to look in.
func (e *entry) child(name string) *entry {
	if e == nil {
		return nil
	}
	for _, child := range e.children {
		if child.name == name {
			return child
		}
	}
	return nil
}

// put replaces the child of the same name, or else adds one at the end.
func (e *entry) put(child *entry) {
	if i := slices.Index(e.children, e.child(child.name)); i >= 0 {
		e.children[i] = child
		return
	}
	e.children = append(e.children, child)
}

// filtered returns a copy with only the children that keep accepts.
func (e *entry) filtered(keep func(child *entry) bool) *entry {
	copied := *e
	copied.children = slices.DeleteFunc(slices.Clone(e.children), func(child *entry) bool { return !keep(child) })
	return &copied
}

func (e *entry) clone() *entry {
	copied := *e
	copied.children = nil
	for _, child := range e.children {
		copied.children = append(copied.children, child.clone())
	}
	return &copied
}

func (e *entry) names() []string {
	var names []string
	for _, child := range e.children {
		names = append(names, child.name)
	}
	return names
}

func (e *entry) keyOf(name string) string {
	if e.key == "" {
		return name
	}
	return e.key + "." + name
}

// text returns the value of a key that holds text, and otherwise "".
func (e *entry) text() string {
	if e == nil {
		return ""
	}
	text, _ := e.value.(string)
	return text
}

func (e *entry) fault(format string, args ...any) error {
	return &problem.Input{Place: e.place(), Key: e.key, Message: fmt.Sprintf(format, args...)}
}

// mismatch is the fault of a value of the wrong type.
func (e *entry) mismatch(wanted string) error {
	switch value := e.value.(type) {
	case nil:
		return e.fault("needs %s, not a table", wanted)
	case string:
		return e.fault("needs %s, not the text %q", wanted, value)
	case []any, []map[string]any:
		return e.fault("needs %s, not a list", wanted)
	default:
		return e.fault("needs %s, not %v", wanted, value)
	}
}
