// Package fingerprint lists all that saved work depends on, so that it is never
// mixed with other work, and so that a change can be named.
//
// Folders keep their fingerprints. So a trait is named by its config key, never by
// a field in memory, and a key that is not set has no trait.
package fingerprint

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A Fingerprint is a list of traits. Work goes on only under an equal one.
type Fingerprint []Trait

// A Trait is one part of a Fingerprint.
type Trait struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// SamplerTrait holds the version of the sampler that began the work.
const SamplerTrait = "sampler version"

// Add appends a trait.
func (f *Fingerprint) Add(name, value string) { *f = append(*f, Trait{name, value}) }

// Value returns a trait's value, or "".
func (f Fingerprint) Value(name string) string {
	if at := slices.IndexFunc(f, func(t Trait) bool { return t.Name == name }); at >= 0 {
		return f[at].Value
	}
	return ""
}

// Sampler returns the version of the sampler that began the work, or 0 if none did.
func (f Fingerprint) Sampler() int {
	version, _ := strconv.Atoi(f.Value(SamplerTrait))
	return version
}

// BegunBy returns the fingerprint of the same work, had that version of the sampler begun it.
func (f Fingerprint) BegunBy(version int) Fingerprint {
	f = slices.Clone(f)
	for i := range f {
		if f[i].Name == SamplerTrait {
			f[i].Value = strconv.Itoa(version)
		}
	}
	return f
}

type configTable interface {
	config.Data | config.Chains | config.Model | config.Generated | json.RawMessage
}

// Keys has a trait for each key of a config's table that is set, with its value as JSON.
func Keys[T configTable](prefix string, settings T) (traits Fingerprint, err error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	var keys map[string]json.RawMessage
	if err := cmp.Or(encoder.Encode(settings), json.Unmarshal(text.Bytes(), &keys)); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		traits.Add(prefix+key, string(keys[key]))
	}
	return traits, nil
}

// Flat gives each key of an inner table its own trait. It drops spaces, which mean
// nothing in a formula, while those in a column's name show in the data.
func (f Fingerprint) Flat() (flat Fingerprint) {
	for _, trait := range f {
		if inner, err := Keys(trait.Name+".", json.RawMessage(trait.Value)); err == nil && trait.Value != "null" {
			flat = append(flat, inner.Flat()...)
		} else {
			flat.Add(trait.Name, strings.ReplaceAll(trait.Value, " ", ""))
		}
	}
	return flat
}

// A Spelling is the format in which a file's SHA-256 stands in place of its path.
type Spelling string

// The spellings of a run folder and of a simulation's.
const (
	InRun        Spelling = "contents:%s"
	InSimulation Spelling = "a file whose SHA-256 starts %.16s"
)

// File returns what stands for a file, and "" for no path.
func (s Spelling) File(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	hash, err := table.HashFile(path)
	return fmt.Sprintf(string(s), hash), err
}

// Model returns the Keys of a model, whose files count by their contents.
func (s Spelling) Model(prefix string, spec config.Model) (_ Fingerprint, err error) {
	if spec.Neighbours != nil {
		neighbours := *spec.Neighbours
		neighbours.Files, spec.Neighbours = maps.Clone(neighbours.Files), &neighbours
		if neighbours.File, err = s.File(neighbours.File); err != nil {
			return nil, err
		}
		for period, path := range neighbours.Files {
			if neighbours.Files[period], err = s.File(path); err != nil {
				return nil, err
			}
		}
	}
	return Keys(prefix, spec)
}

// A Change is a trait that differs between two fingerprints. A value is "" where it is not set.
type Change struct{ Name, Was, Is string }

// Changes lists how a fingerprint differs from an older one.
func (f Fingerprint) Changes(old Fingerprint) (changes []Change) {
	for _, trait := range slices.Concat(f, old) {
		change := Change{trait.Name, old.Value(trait.Name), f.Value(trait.Name)}
		if change.Was != change.Is && !slices.Contains(changes, change) {
			changes = append(changes, change)
		}
	}
	return changes
}

func (c Change) String() string {
	if mark, _, _ := strings.Cut(string(InRun), "%"); strings.Contains(c.Was, mark) && strings.Contains(c.Is, mark) {
		return "the contents of " + c.Name + " changed"
	}
	return fmt.Sprintf("%s was %s and is now %s", c.Name, shown(c.Was), shown(c.Is))
}

func shown(value string) string {
	const longest = 120
	if letters := []rune(value); len(letters) > longest {
		return string(letters[:longest]) + "..."
	}
	return cmp.Or(value, "not set")
}
