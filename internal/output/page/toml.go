package page

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// tomlTable rewrites a table's JSON, which has the config's own keys, as TOML.
func tomlTable(name string, table json.Marshaler) (string, error) {
	text, err := table.MarshalJSON()
	if err != nil {
		return "", err
	}
	members, err := membersOf(text)
	own, nested := "["+name+"]\n", ""
	for _, m := range members {
		switch {
		case strings.HasPrefix(name, "models.") && (m.key == "name" || m.key == "seed"):
		case m.key == "priors":
			nested += "\n[" + name + ".priors]\n" + strings.Join(m.lines, "\n") + "\n"
		default:
			own += m.String() + "\n"
		}
	}
	return own + nested, err
}

// A member is a key of a JSON object, with its value in TOML.
type member struct {
	key, value string
	// lines are the members of a value that is an object.
	lines []string
}

func (m member) String() string { return tomlKey(m.key) + " = " + m.value }

func membersOf(object []byte) ([]member, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var members []member
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return nil, err
		}
		m := member{key: fmt.Sprint(key), value: string(value)}
		switch {
		case m.value == "null":
			continue
		case m.key == "lower" || m.key == "upper":
			// JSON has infinite bounds in quotes.
			m.value = strings.ReplaceAll(m.value, `"`, "")
		case value[0] == '{':
			inner, err := membersOf(value)
			if err != nil {
				return nil, err
			}
			for _, each := range inner {
				m.lines = append(m.lines, each.String())
			}
			m.value = "{ " + strings.Join(m.lines, ", ") + " }"
		}
		members = append(members, m)
	}
	return members, nil
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

func tomlKey(key string) string {
	if bareKey.MatchString(key) {
		return key
	}
	return strconv.Quote(key)
}
