package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A document is parsed TOML. Its library matches keys in any letter case and
// converts numbers silently, so it is asked only for raw values and lines.
type document struct {
	text   string
	meta   toml.MetaData
	order  map[string]int
	folder string
	place  func(line int) string
}

// parseTOML returns the entries of text, as if it stood under the given key.
func parseTOML(text, under, folder string, place func(line int) string) (*entry, error) {
	if err := checkNesting(text, place); err != nil {
		return nil, err
	}
	var top map[string]toml.Primitive
	meta, err := toml.Decode(text, &top)
	if err != nil {
		return nil, syntaxFault(text, err, place)
	}
	d := &document{text: text, meta: meta, order: map[string]int{}, folder: folder, place: place}
	for i, key := range slices.Backward(meta.Keys()) {
		for depth := range len(key) {
			d.order[key[:depth+1].String()] = i
		}
	}
	root := &entry{key: under, folder: folder, place: func() string { return place(0) }}
	return root, d.fill(root, nil, top)
}

// fill gives a table its children, in the order of the file.
func (d *document) fill(parent *entry, path toml.Key, children map[string]toml.Primitive) error {
	pathTo := func(name string) toml.Key { return append(slices.Clip(path), name) }
	for _, name := range slices.SortedFunc(maps.Keys(children), func(a, b string) int {
		return cmp.Or(d.order[pathTo(a).String()]-d.order[pathTo(b).String()], strings.Compare(a, b))
	}) {
		child := &entry{name: name, key: parent.keyOf(name), folder: d.folder}
		child.place = func() string {
			// A table that is only implied by a longer key has no line of its own.
			line := d.line(children[name])
			if line == 0 && len(child.children) > 0 {
				return child.children[0].place()
			}
			return d.place(line)
		}
		parent.children = append(parent.children, child)
		if err := d.meta.PrimitiveDecode(children[name], &child.value); err != nil {
			return child.fault("%v", err)
		}
		if _, isTable := child.value.(map[string]any); !isTable {
			continue
		}
		child.value = nil
		var inner map[string]toml.Primitive
		if err := d.meta.PrimitiveDecode(children[name], &inner); err != nil {
			return child.fault("%v", err)
		}
		if err := d.fill(child, pathTo(name), inner); err != nil {
			return err
		}
	}
	return nil
}

// refuser fails to decode, since only an error reveals a key's line.
type refuser struct{}

func (*refuser) UnmarshalTOML(any) error { return errors.ErrUnsupported }

func (d *document) line(value toml.Primitive) int {
	meta := d.meta // decoding writes to it, and models may fail at the same time
	var located toml.ParseError
	if errors.As(meta.PrimitiveDecode(value, &refuser{}), &located) && located.Position.Line > 0 {
		return lineOf(d.text, located)
	}
	return 0
}

// lineOf gives the line where something starts. The library's own count is of
// where it ends, which for a long formula or an open quote is further on.
func lineOf(text string, located toml.ParseError) int {
	return strings.Count(text[:min(max(located.Position.Start, 0), len(text))], "\n") + 1
}

const backslashAdvice = `in double quotes a backslash starts an escape, so write a Windows path in single quotes, 'C:\data\rice.csv', or with /`

func syntaxFault(text string, err error, place func(line int) string) error {
	var located toml.ParseError
	if !errors.As(err, &located) {
		return problem.At(place(0), "is not valid TOML: %v", err)
	}
	number := lineOf(text, located)
	line := strings.Split(text, "\n")[number-1]
	message := "is not valid TOML: " + strings.TrimSuffix(located.Message, ".")
	switch {
	case strings.Contains(line, `\`):
		message += "; " + backslashAdvice
	case strings.ContainsAny(line, "“”‘’"):
		message += `; use straight quotes ("), not a word processor's curly ones`
	case strings.Contains(line, "\u00a0"):
		message += "; the line holds a no-break space, as text pasted from a web page does, so retype its spaces"
	case strings.Contains(message, "expected value but found"):
		message += "; text goes in quotes"
	case number == 1 && !strings.ContainsAny(line, "=[`#"):
		message += "; if this is a data file, `bsfa init` prints a config for it"
	}
	return problem.At(place(number), "%s", message)
}

// inFile returns the function that names a line of a file, or the file for line 0.
func inFile(path string) func(line int) string {
	return func(line int) string {
		if line == 0 {
			return path
		}
		return fmt.Sprintf("%s:%d", path, line)
	}
}
