package study

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/sampler"
)

// These traits are no key of the config.
const (
	dataTrait    = "data"
	samplerTrait = "sampler version"
)

// formulaKeys change the sample even where the data file is the same.
var formulaKeys = []string{
	"kind", "type", "frontier", "inefficiency", "inefficiency_mean", "noise",
	"endogenous", "instruments", "exogenous", "weights", "cluster",
}

// fingerprint covers every key of a model that is set, so a new key needs no
// line here. It covers no path, and nothing that only extends a run.
func fingerprint(record store.Record, kind kinds.Kind, sampleHash string) (store.Fingerprint, error) {
	spec := record.Spec
	spec.Name, spec.Restrictions, spec.Seed = "", nil, 0
	text, err := plainJSON(spec)
	if err != nil {
		return nil, err
	}
	if kind.Files != nil {
		for _, path := range kind.Files(spec) {
			if text, err = withContentsHash(text, path); err != nil {
				return nil, err
			}
		}
	}
	traits, err := keyTraits("", text)
	if err != nil {
		return nil, err
	}
	add := func(name string, value int64) {
		traits = append(traits, store.Trait{Name: name, Value: fmt.Sprint(value)})
	}
	if chains := record.Chains; chains != nil {
		add("chains.seed", chains.Seed)
		add("chains.warmup", int64(chains.Warmup))
		add("chains.thin", int64(chains.Thin))
		add("chains.latent_thin", int64(chains.LatentThin))
		add(samplerTrait, sampler.Version)
	} else {
		add("chains.seed", record.Spec.Seed)
	}
	return append(traits, store.Trait{Name: dataTrait, Value: sampleHash}), nil
}

// keyTraits has a trait for each key of a JSON object, and of the objects in it.
func keyTraits(prefix string, object []byte) (traits store.Fingerprint, err error) {
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(object, &keys); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if value := string(keys[key]); value[0] != '{' {
			// Spaces in a formula mean nothing, and those in a name show in the data's trait.
			traits = append(traits, store.Trait{Name: prefix + key, Value: strings.ReplaceAll(value, " ", "")})
			continue
		}
		inner, err := keyTraits(prefix+key+".", keys[key])
		if err != nil {
			return nil, err
		}
		traits = append(traits, inner...)
	}
	return traits, nil
}

// withContentsHash puts the hash of a file in place of its path in some JSON.
func withContentsHash(text []byte, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return nil, err
	}
	quoted, err := plainJSON(path)
	return []byte(strings.ReplaceAll(string(text), ":"+string(quoted), fmt.Sprintf(`:"%s%x"`, contentsMark, hash.Sum(nil)))), err
}

const contentsMark = "contents:"

// plainJSON leaves < and > as they are, since traits are shown to the user.
func plainJSON[T config.Model | string](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(text.Bytes()), err
}

// changes says in words how a model differs from the one in its folder.
func changes(old, now store.Record) (found []string) {
	was, is := traitValues(old.Fingerprint), traitValues(now.Fingerprint)
	var names []string
	for _, trait := range slices.Concat(now.Fingerprint, old.Fingerprint) {
		if was[trait.Name] != is[trait.Name] && !slices.Contains(names, trait.Name) {
			names = append(names, trait.Name)
		}
	}
	formulaChanged := slices.ContainsFunc(names, func(name string) bool { return slices.Contains(formulaKeys, name) })
	if slices.Contains(names, "kind") {
		names = []string{"kind"}
	}
	dataChanged := was[dataTrait] != is[dataTrait]
	switch {
	case dataChanged && old.Data.Where != now.Data.Where:
		found = append(found, fmt.Sprintf("the data changed: data.where was %q and is now %q", old.Data.Where, now.Data.Where))
	case dataChanged && old.DataHash != now.DataHash:
		found = append(found, fmt.Sprintf("the data changed: %s is not the file that was fitted (%d rows were used, and now %d)", now.Data.File, old.Rows, now.Rows))
	case dataChanged && !formulaChanged:
		found = append(found, fmt.Sprintf("the data changed: the same file is read differently (%d rows were used, and now %d)", old.Rows, now.Rows))
	}
	for _, name := range names {
		switch {
		case name == dataTrait:
		case strings.Contains(was[name], contentsMark) && strings.Contains(is[name], contentsMark):
			found = append(found, "the contents of "+name+" changed")
		default:
			found = append(found, fmt.Sprintf("%s was %s and is now %s", name, shown(was[name]), shown(is[name])))
		}
	}
	return found
}

func traitValues(fingerprint store.Fingerprint) map[string]string {
	values := make(map[string]string, len(fingerprint))
	for _, trait := range fingerprint {
		values[trait.Name] = trait.Value
	}
	return values
}

func shown(value string) string {
	const longest = 120
	switch letters := []rune(value); {
	case value == "":
		return "not set"
	case len(letters) > longest:
		return string(letters[:longest]) + "..."
	}
	return value
}
