package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// applyOverrides applies each --set KEY=VALUE in turn.
func applyOverrides(root *entry, overrides []string) error {
	var inFile []string
	if models := root.child("models"); models != nil {
		inFile = models.names()
	}
	for _, override := range overrides {
		path, value, err := parseOverride(override)
		if err != nil {
			return err
		}
		if err := set(root, path, value); err != nil {
			return err
		}
	}
	// With a kind under [defaults], a misspelt name would silently add a model.
	if models := root.child("models"); models != nil && len(inFile) > 0 {
		for _, model := range models.children {
			if !slices.Contains(inFile, model.name) && model.child("kind") == nil {
				return model.fault("the config has no such model (set its kind too, to add one); %s", suggest.Hint(model.name, inFile))
			}
		}
	}
	return nil
}

// Override sets keys of a [data] table that has no config file.
func (d *Data) Override(overrides []string) error {
	root := &entry{}
	if err := applyOverrides(root, overrides); err != nil {
		return err
	}
	for _, child := range root.children {
		if child.name != "data" {
			return child.fault("only keys under data can be set here, such as data.sheet")
		}
		if err := decodeTable(child, reflect.ValueOf(d).Elem()); err != nil {
			return err
		}
	}
	return nil
}

// parseOverride reads the value as TOML if it is that, and otherwise as bare text.
func parseOverride(override string) ([]string, *entry, error) {
	place := func(int) string { return "--set " + override }
	key, typed, hasValue := strings.Cut(override, "=")
	if err := checkNesting(key, place); err != nil {
		return nil, nil, err
	}
	meta, err := toml.Decode(key+" = 0", &struct{}{})
	if !hasValue || err != nil || len(meta.Keys()) != 1 {
		return nil, nil, problem.At(place(0), "write --set KEY=VALUE, such as --set chains.draws=20000")
	}
	path := meta.Keys()[0]
	last := len(path) - 1
	under := &entry{key: strings.Join(path[:last], ".")}
	value := &entry{name: path[last], key: under.keyOf(path[last]), place: func() string { return place(0) }, value: typed}
	parsed, err := parseTOML(path[last:].String()+" = "+typed, under.key, "", place)
	if err == nil && len(parsed.children) == 1 {
		value = parsed.children[0]
	} else if strings.HasPrefix(typed, "{") {
		return nil, nil, value.fault(`is not a valid table; text in it goes in quotes, which a shell keeps in --set 'KEY={ family = "flat" }'`)
	}
	value.typed = &typed
	return path, value, nil
}

func set(root *entry, path []string, value *entry) error {
	table := root
	// inherited follows the path through [defaults], once it is inside a model.
	var inherited *entry
	for depth, name := range path[:len(path)-1] {
		inherited = inherited.child(name)
		if depth == 1 && path[0] == "models" {
			inherited = root.child("defaults")
		}
		if table.child(name) == nil {
			created := &entry{name: name, key: table.keyOf(name), place: value.place}
			// A model's own prior replaces the default whole, so changing
			// one of its numbers starts from a copy.
			if depth > 1 && name != "priors" && inherited != nil {
				created = inherited.clone()
			}
			put(table, created)
		}
		table = table.child(name)
		if !table.isTable() {
			return value.fault("%s is not a table, so it has no keys to set", table.key)
		}
	}
	put(table, value)
	return nil
}

// put sets a key in place of its rivals.
func put(table, child *entry) {
	table.children = slices.DeleteFunc(table.children, func(other *entry) bool { return areRivals(other.name, child.name) })
	table.put(child)
}
