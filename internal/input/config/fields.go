package config

import (
	"reflect"
	"strings"
	"unicode"
)

// A field is one key of a struct, with the value that it sets.
type field struct {
	key   string
	tag   reflect.StructTag
	value reflect.Value
}

// derived reports whether the field is filled from elsewhere, and is no key of the TOML table.
func (f field) derived() bool { return f.tag.Get("toml") == "-" }

// fieldsOf lists a struct's fields, with those of the structs that it embeds.
func fieldsOf(structure reflect.Value) []field {
	var fields []field
	for i := range structure.NumField() {
		declared := structure.Type().Field(i)
		switch {
		case !declared.IsExported():
		case declared.Anonymous:
			fields = append(fields, fieldsOf(structure.Field(i))...)
		default:
			key, _, _ := strings.Cut(declared.Tag.Get("toml"), ",")
			if key == "" || key == "-" {
				key = snakeCase(declared.Name)
			}
			fields = append(fields, field{key, declared.Tag, structure.Field(i)})
		}
	}
	return fields
}

// keysOf lists the keys of the TOML table that a struct stands for.
func keysOf(structure reflect.Value) []string {
	var keys []string
	for _, f := range fieldsOf(structure) {
		if !f.derived() {
			keys = append(keys, f.key)
		}
	}
	return keys
}

func snakeCase(name string) string {
	var key strings.Builder
	afterLower := false
	for _, letter := range name {
		if afterLower && unicode.IsUpper(letter) {
			key.WriteByte('_')
		}
		afterLower = unicode.IsLower(letter)
		key.WriteRune(unicode.ToLower(letter))
	}
	return key.String()
}
