package config

import (
	"maps"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// Read returns the config at path, with each KEY=VALUE of overrides applied.
// The schemas are the kinds that a model may have.
func Read(path string, overrides []string, schemas []Schema) (*Study, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text, overrides, schemas)
}

func parse(path, text string, overrides []string, schemas []Schema) (*Study, error) {
	root, err := parseTOML(text, "", filepath.Dir(path), inFile(path))
	if err != nil {
		return nil, err
	}
	if err := applyOverrides(root, overrides); err != nil {
		return nil, err
	}
	study := &Study{Path: path, Chains: defaultChains, source: &source{root: root, models: map[string]*entry{}}}
	if err := study.decodeSettings(root); err != nil {
		return nil, err
	}
	if err := study.decodeModels(root.child("models"), root.child("defaults"), schemas); err != nil {
		return nil, err
	}
	return study, study.checkHeadings(root)
}

func (s *Study) checkHeadings(root *entry) error {
	names := root.child("models").names()
	for _, name := range slices.Sorted(maps.Keys(s.Headings)) {
		if !slices.Contains(names, name) {
			return root.child("headings").child(name).fault("the config has no such model; %s", suggest.Hint(name, names))
		}
	}
	return nil
}

// decodeSettings decodes every table but the models.
func (s *Study) decodeSettings(root *entry) error {
	target := reflect.ValueOf(s).Elem()
	plain := keysOf(target)
	known := append(slices.Clip(plain), "defaults", "models")
	for _, child := range root.children {
		if !slices.Contains(known, child.name) {
			return unknownKey(child, known)
		}
	}
	if err := decodeTable(root.filtered(func(child *entry) bool { return slices.Contains(plain, child.name) }), target); err != nil {
		return err
	}
	if s.Chains.LatentThin > s.Chains.Draws {
		return root.child("chains").child("latent_thin").fault("is more than the %d draws of a chain, so none would be kept", s.Chains.Draws)
	}
	if defaults := root.child("defaults"); defaults != nil {
		// A default is checked even if no model takes it.
		return decodeTable(defaults, reflect.ValueOf(&Model{}).Elem())
	}
	return nil
}

func (s *Study) decodeModels(models, defaults *entry, schemas []Schema) error {
	if models == nil || len(models.children) == 0 {
		return problem.At(s.Path, `has no model; add a table such as [models.main], with kind = "mundlak" and a frontier`)
	}
	if err := checkNames(models); err != nil {
		return err
	}
	for _, own := range models.children {
		model, merged, err := decodeModel(own, defaults, schemas)
		if err != nil {
			return err
		}
		model.Seed = s.Chains.Seed
		s.Models = append(s.Models, model)
		s.source.models[model.Name] = merged
		if err := model.Priors.Check(); err != nil {
			return s.Locate(model.Name, err)
		}
	}
	return nil
}

// Select returns the models of those names in the file's order, or all for no names.
func (s *Study) Select(names []string) ([]Model, error) {
	var known []string
	var selected []Model
	for _, model := range s.Models {
		known = append(known, model.Name)
		if len(names) == 0 || slices.Contains(names, model.Name) {
			selected = append(selected, model)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, problem.At(s.Path, "has no model %q; %s", name, suggest.Hint(name, known))
		}
	}
	return selected, nil
}
