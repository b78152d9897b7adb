package config

import "reflect"

// A Key is one that a config may have.
type Key struct {
	// Table is data, chains or model.
	Table, Name string
	IsList      bool
}

// Keys lists them all.
func Keys() (keys []Key) {
	add := func(table string, structure reflect.Value) {
		for _, f := range fieldsOf(structure) {
			if !f.derived() {
				keys = append(keys, Key{table, f.key, f.value.Kind() == reflect.Slice})
			}
		}
	}
	add("data", reflect.ValueOf(Data{}))
	add("chains", reflect.ValueOf(Chains{}))
	add("model", reflect.ValueOf(Model{}))
	return keys
}
