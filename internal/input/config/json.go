package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"time"
)

// MarshalJSON writes the table under the config's own keys.
func (d Data) MarshalJSON() ([]byte, error) { return marshalFields(reflect.ValueOf(d)) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (d *Data) UnmarshalJSON(text []byte) error {
	return unmarshalFields(text, reflect.ValueOf(d).Elem())
}

// MarshalJSON writes the table under the config's own keys.
func (c Chains) MarshalJSON() ([]byte, error) { return marshalFields(reflect.ValueOf(c)) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (c *Chains) UnmarshalJSON(text []byte) error {
	return unmarshalFields(text, reflect.ValueOf(c).Elem())
}

// MarshalJSON writes the table under the config's own keys, with its name and seed.
func (m Model) MarshalJSON() ([]byte, error) { return marshalFields(reflect.ValueOf(m)) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (m *Model) UnmarshalJSON(text []byte) error {
	return unmarshalFields(text, reflect.ValueOf(m).Elem())
}

// marshalFields leaves out a key that was not given, so that adding a key to
// the program changes no older config's JSON. An empty list is not left out,
// nor is a zero whose json tag is its bare key.
func marshalFields(structure reflect.Value) ([]byte, error) {
	var members [][]byte
	for _, f := range fieldsOf(structure) {
		if f.value.IsZero() && f.tag.Get("json") != f.key {
			continue
		}
		value := f.value.Interface()
		if length, ok := value.(time.Duration); ok {
			value = length.String()
		}
		member := bytes.NewBufferString(`"` + f.key + `":`)
		encoder := json.NewEncoder(member)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(value); err != nil {
			return nil, fmt.Errorf("%s: %w", f.key, err)
		}
		members = append(members, member.Bytes())
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}

func unmarshalFields(text []byte, structure reflect.Value) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(text, &members); err != nil {
		return err
	}
	for _, f := range fieldsOf(structure) {
		member, given := members[f.key]
		if !given {
			continue
		}
		var err error
		switch target := f.value.Addr().Interface().(type) {
		case *time.Duration:
			*target, err = time.ParseDuration(string(bytes.Trim(member, `"`)))
		default:
			err = json.Unmarshal(member, target)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.key, err)
		}
	}
	return nil
}
