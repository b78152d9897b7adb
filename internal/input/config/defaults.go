package config

import (
	"slices"
)

// A Schema is what the config must know of one kind of model.
type Schema struct {
	Kind string
	// Keys lists what it takes beyond the common keys, and Priors its priors.
	Keys, Priors []string
}

var commonKeys = []string{"kind", "type", "frontier", "roles", "restrictions", "impose", "impose_at"}

// companions maps a key to the one that it comes with.
var companions = map[string]string{"exogenous": "endogenous", "power": "transform", "cluster": "se"}

// Takes reports whether the kind has a use for a key of a model's table.
func (s Schema) Takes(key string) bool {
	if key == "priors" {
		return len(s.Priors) > 0
	}
	companion, hasCompanion := companions[key]
	return slices.Contains(commonKeys, key) || slices.Contains(s.Keys, key) ||
		hasCompanion && slices.Contains(s.Keys, companion)
}

// rivals are keys that say the same thing, so that a table holds one of each
// group, and a more specific one displaces the others.
var rivals = [][]string{{"lambda", "lambda_precision"}, {"rate", "median_efficiency"}, {"sd", "variance", "covariance"}}

func areRivals(a, b string) bool {
	return a != b && slices.ContainsFunc(rivals, func(group []string) bool {
		return slices.Contains(group, a) && slices.Contains(group, b)
	})
}

func refuseRivals(table *entry) error {
	for i, child := range table.children {
		for _, earlier := range table.children[:i] {
			if areRivals(earlier.name, child.name) {
				return child.fault("give either %s or %s, not both", earlier.name, child.name)
			}
		}
	}
	return nil
}

// withDefaults returns a model's table with the defaults that it has a use for.
func withDefaults(own, defaults *entry, schema Schema) *entry {
	merged := own.clone()
	if defaults == nil {
		return merged
	}
	setting := func(key string) string {
		if e := own.child(key); e != nil {
			return e.text()
		}
		return defaults.child(key).text()
	}
	isSet := func(key string) bool { return own.child(key) != nil || defaults.child(key) != nil }
	for _, shared := range defaults.children {
		if shared.name != "priors" && own.child(shared.name) == nil && schema.Takes(shared.name) && applies(shared.name, setting, isSet) {
			merged.put(shared)
		}
	}
	if defaults.child("priors") == nil || !schema.Takes("priors") {
		return merged
	}
	if merged.child("priors") == nil {
		merged.put(&entry{name: "priors", key: own.keyOf("priors"), place: own.place})
	}
	table := merged.child("priors")
	for _, shared := range defaults.child("priors").children {
		if own := table.child(shared.name); own != nil && isChange(own) && shared.isTable() {
			changed := shared.clone()
			for _, key := range own.children {
				put(changed, key)
			}
			table.put(changed)
		}
		displaced := slices.ContainsFunc(table.names(), func(name string) bool { return name == shared.name || areRivals(name, shared.name) })
		if !displaced && slices.Contains(schema.Priors, shared.name) && applies(shared.name, setting, isSet) {
			table.put(shared)
		}
	}
	return merged
}

// applies reports whether a default means anything beside a model's other settings.
func applies(key string, setting func(key string) string, isSet func(key string) bool) bool {
	switch key {
	case "power":
		return setting("transform") == "box-cox"
	case "rate":
		return setting("transform") == "exponential"
	case "lambda", "lambda_precision":
		// These transforms fix lambda at 1.
		return setting("transform") != "exponential" && setting("transform") != "half-normal"
	case "inefficiency_mean", "scaling":
		return setting("distribution") == "truncated-normal"
	case "membership":
		return isSet("classes")
	case "permanent":
		return setting("firm_effects") != "fixed"
	case "shape":
		return slices.Contains([]string{"gamma", "weibull", "lognormal"}, setting("distribution"))
	case "noise_df":
		return setting("noise_distribution") == "student-t"
	case "cluster":
		return setting("se") != "hessian" && setting("se") != "robust"
	default:
		return true
	}
}
