package config

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// decodeModel returns a model, and the table with defaults that it came from.
func decodeModel(own, defaults *entry, schemas []Schema) (Model, *entry, error) {
	model := Model{Name: own.name, Type: "production"}
	if !own.isTable() {
		return model, nil, own.fault("each model is a table with a name of your choice, such as [models.main]")
	}
	// Misspelt keys come first, since a misspelt "kind" is not a missing one.
	if err := decodeTable(own, reflect.ValueOf(&Model{}).Elem()); err != nil {
		return model, nil, err
	}
	schema, err := schemaOf(own, defaults, schemas)
	if err != nil {
		return model, nil, err
	}
	if err := refuseUnused(own, schema, schemas); err != nil {
		return model, nil, err
	}
	merged := withDefaults(own, defaults, schema)
	if err := decodeTable(merged, reflect.ValueOf(&model).Elem()); err != nil {
		return model, nil, err
	}
	if model.PriorChanges, err = decodeChanges(merged.child("priors")); err != nil {
		return model, nil, err
	}
	power := merged.child("power")
	switch {
	case strings.TrimSpace(model.Frontier) == "":
		err = own.fault(`needs a frontier, here or under [defaults], such as frontier = "log(y) ~ log(x1) + log(x2)"`)
	case power != nil && model.Transform != "box-cox":
		err = power.fault(`only transform = "box-cox" has a power`)
	case power == nil && model.Transform == "box-cox":
		err = merged.child("transform").fault("box-cox needs its power, such as power = 0.5")
	}
	return model, merged, err
}

func schemaOf(own, defaults *entry, schemas []Schema) (Schema, error) {
	var names []string
	kind := cmp.Or(own.child("kind"), defaults.child("kind"))
	for _, schema := range schemas {
		if schema.Kind == kind.text() {
			return schema, nil
		}
		names = append(names, schema.Kind)
	}
	if kind == nil {
		return Schema{}, own.fault("needs a kind; %s", suggest.Hint("", names))
	}
	return Schema{}, kind.fault("%q is not a kind of model; %s", kind.text(), suggest.Hint(kind.text(), names))
}

// refuseUnused refuses a model's own key or prior that its kind would ignore.
func refuseUnused(own *entry, schema Schema, schemas []Schema) error {
	for _, child := range own.children {
		if schema.Takes(child.name) {
			continue
		}
		var others []string
		for _, other := range schemas {
			if other.Takes(child.name) {
				others = append(others, other.Kind)
			}
		}
		if len(others) == 0 {
			return child.fault("the kind %s has no use for this key; remove it", schema.Kind)
		}
		return child.fault("the kind %s has no use for this key, which is for %s; remove it, or move it to [defaults]", schema.Kind, strings.Join(others, ", "))
	}
	if table := own.child("priors"); table != nil {
		for _, prior := range table.children {
			if !slices.Contains(schema.Priors, prior.name) {
				return prior.fault("the kind %s has no such prior; its priors are %s", schema.Kind, strings.Join(schema.Priors, ", "))
			}
		}
	}
	return nil
}

var (
	// Without a dot, a name clashes with none of the run folder's files.
	folderName    = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9]|lpt[0-9])$`)
)

// checkNames makes sure that each model can have a folder of its own on any system.
func checkNames(models *entry) error {
	taken := map[string]string{}
	for _, model := range models.children {
		folded := strings.ToLower(model.name)
		switch {
		case !folderName.MatchString(model.name):
			return model.fault("a model's name becomes a folder's, so it starts with a letter or digit and has at most 64 of A-Z, a-z, 0-9, _ and -")
		case windowsDevice.MatchString(model.name):
			return model.fault("Windows allows no folder of this name; choose another")
		case taken[folded] != "":
			return model.fault("differs from the model %q only in letter case, so they would share a folder on macOS and Windows; rename one", taken[folded])
		}
		taken[folded] = model.name
	}
	return nil
}
