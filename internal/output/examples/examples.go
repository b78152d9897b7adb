// Package examples lists the configs that are built into the program, each with its data.
package examples

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/configs"
)

// An Example is a config with its data.
type Example struct {
	// Description is the config's first comment line.
	Name, Description string
	// Files has the config first, and then the data that it names, if that is ours to ship.
	Files []File
}

// IsSimulation reports whether the config is for `bsfa simulate`.
func (e Example) IsSimulation() bool { return strings.HasPrefix(e.Name, "simulate-") }

// A File has a Path from the config's folder, with forward slashes.
type File struct {
	Path string
	Data []byte
}

var (
	firstComment = regexp.MustCompile(`(?m)^#+[ \t]*(\S.*?)\s*$`)
	dataPath     = regexp.MustCompile(`["'](data/[^"'\n]+)["']`)
)

// All returns quickstart, and then the others by name.
func All() ([]Example, error) {
	paths, err := fs.Glob(configs.Files, "*.toml")
	if err != nil {
		return nil, err
	}
	var examples []Example
	for _, path := range paths {
		example, err := read(path)
		if err != nil {
			return nil, err
		}
		place := len(examples)
		if example.Name == "quickstart" {
			place = 0
		}
		examples = slices.Insert(examples, place, example)
	}
	return examples, nil
}

func read(path string) (Example, error) {
	text, err := configs.Files.ReadFile(path)
	if err != nil {
		return Example{}, err
	}
	example := Example{Name: strings.TrimSuffix(path, ".toml"), Files: []File{{path, text}}}
	if comment := firstComment.FindSubmatch(text); comment != nil {
		example.Description = string(comment[1])
	}
	for _, match := range dataPath.FindAllStringSubmatch(string(text), -1) {
		data, err := configs.Files.ReadFile(match[1])
		if err == nil && !slices.ContainsFunc(example.Files, func(f File) bool { return f.Path == match[1] }) {
			example.Files = append(example.Files, File{match[1], data})
		}
	}
	return example, nil
}
