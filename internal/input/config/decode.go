package config

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/priors"
)

// decodeTable sets a struct's fields from a table, and refuses any other key.
func decodeTable(table *entry, structure reflect.Value) error {
	if !table.isTable() {
		return table.mismatch("a table")
	}
	fields := fieldsOf(structure)
	for _, child := range table.children {
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == child.name && !f.derived() })
		if i < 0 {
			return unknownKey(child, keysOf(structure))
		}
		if err := decode(child, fields[i].value, fields[i].tag); err != nil {
			return err
		}
	}
	return nil
}

// unknownKey names the table that a stray key belongs in, or else the nearest key.
func unknownKey(stray *entry, known []string) error {
	homes := []struct {
		name  string
		table any
	}{{"[data]", Data{}}, {"[chains]", Chains{}}, {"[models.NAME] or [defaults]", Model{}}, {"[models.NAME.priors]", priors.Set{}}}
	for _, home := range homes {
		if slices.Contains(keysOf(reflect.ValueOf(home.table)), stray.name) {
			if nearest, ok := suggest.Nearest(stray.name, known); ok {
				return stray.fault("this key belongs under %s; or did you mean %q?", home.name, nearest)
			}
			return stray.fault("this key belongs under %s", home.name)
		}
	}
	return stray.fault("unknown key; %s", suggest.Hint(stray.name, known))
}

func decode(e *entry, target reflect.Value, tag reflect.StructTag) error {
	switch typed := target.Addr().Interface().(type) {
	case *priors.Set:
		return decodePriors(e, typed)
	case *Simulation:
		return decodeSimulation(e, typed)
	case *[]Generated:
		return decodeColumns(e, typed)
	case *time.Duration:
		return decodeDuration(e, typed)
	}
	switch target.Kind() {
	case reflect.Struct:
		return decodeTable(e, target)
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return decode(e, target.Elem(), tag)
	case reflect.Slice:
		return decodeList(e, target, tag)
	case reflect.Map:
		return decodeMap(e, target, tag)
	case reflect.String:
		return decodeText(e, target, tag)
	case reflect.Int, reflect.Int64:
		return decodeInteger(e, target, tag)
	case reflect.Float64:
		number, err := numberIn(e, tag)
		target.SetFloat(number)
		return err
	case reflect.Bool:
		truth, ok := e.value.(bool)
		if !ok {
			return e.mismatch("true or false, without quotes")
		}
		target.SetBool(truth)
		return nil
	default:
		return fmt.Errorf("config: %s has the type %s, which cannot be decoded", e.key, target.Type())
	}
}

// decodeList takes a single value as a list of one.
func decodeList(e *entry, target reflect.Value, tag reflect.StructTag) error {
	if e.isTable() {
		return e.mismatch("a list")
	}
	values, isList := e.value.([]any)
	if !isList {
		if e.typed != nil && strings.HasPrefix(*e.typed, "[") {
			return e.fault(`is not a valid list; text in a list goes in quotes, which a shell keeps in --set 'KEY=["a", "b"]'`)
		}
		values = []any{e.value}
	}
	target.Set(reflect.MakeSlice(target.Type(), len(values), len(values)))
	for i, value := range values {
		element := *e
		element.value, element.typed = value, nil
		if err := decode(&element, target.Index(i), tag); err != nil {
			return err
		}
	}
	return nil
}

// decodeMap reads a table whose keys are the user's own, such as periods.
func decodeMap(table *entry, target reflect.Value, tag reflect.StructTag) error {
	if !table.isTable() {
		return table.mismatch("a table")
	}
	target.Set(reflect.MakeMap(target.Type()))
	for _, child := range table.children {
		element := reflect.New(target.Type().Elem()).Elem()
		if err := decode(child, element, tag); err != nil {
			return err
		}
		target.SetMapIndex(reflect.ValueOf(child.name), element)
	}
	return nil
}

// weightsFile matches the keys of the neighbours table that hold paths.
var weightsFile = regexp.MustCompile(`\.neighbours\.(file$|files\.)`)

func decodeText(e *entry, target reflect.Value, tag reflect.StructTag) error {
	text, isText := e.value.(string)
	switch value := e.value.(type) {
	case int64, float64, bool:
		// A sheet, a missing code or a column may look like a number.
		text, isText = fmt.Sprint(value), true
		if e.typed != nil {
			text = *e.typed
		}
	}
	if !isText {
		return e.mismatch("text in quotes")
	}
	if listed := tag.Get("choices"); listed != "" {
		if choices := strings.Split(listed, ","); !slices.Contains(choices, text) {
			return e.fault("%q is not one of its values; %s", text, suggest.Hint(text, choices))
		}
	}
	if text != "" && (tag.Get("path") == "true" || weightsFile.MatchString(e.key)) {
		if strings.ContainsFunc(text, unicode.IsControl) {
			return e.fault("the path %q holds a control character; %s", text, backslashAdvice)
		}
		text = filesys.Resolve(e.folder, text)
	}
	target.SetString(text)
	return nil
}

func decodeInteger(e *entry, target reflect.Value, tag reflect.StructTag) error {
	number, err := numberIn(e, tag)
	if err != nil {
		return err
	}
	whole, isExact := e.value.(int64)
	if !isExact {
		if number != math.Trunc(number) || math.Abs(number) > 1<<53 {
			return e.mismatch("a whole number")
		}
		whole = int64(number)
	}
	target.SetInt(whole)
	return nil
}

// numberIn refuses nan, and inf unless the field is tagged infinite.
func numberIn(e *entry, tag reflect.StructTag) (float64, error) {
	var number float64
	switch value := e.value.(type) {
	case int64:
		number = float64(value)
	case float64:
		number = value
	default:
		return 0, e.mismatch("a number")
	}
	if math.IsNaN(number) || math.IsInf(number, 0) && tag.Get("infinite") != "true" {
		return 0, e.mismatch("a finite number")
	}
	if least, err := strconv.ParseFloat(tag.Get("min"), 64); err == nil && number < least {
		return 0, e.fault("must be at least %s, not %v", tag.Get("min"), e.value)
	}
	if most, err := strconv.ParseFloat(tag.Get("max"), 64); err == nil && number > most {
		return 0, e.fault("must be at most %s, not %v", tag.Get("max"), e.value)
	}
	return number, nil
}

func decodeDuration(e *entry, target *time.Duration) error {
	const wanted = `a length of time with its unit, such as "90s", "45m", "8h" or "2d12h"`
	const maxDays = 10_000
	text := strings.ReplaceAll(e.text(), " ", "")
	var length time.Duration
	if count, rest, hasDays := strings.Cut(text, "d"); hasDays {
		days, err := strconv.ParseFloat(count, 64)
		if err != nil || !(days > 0 && days <= maxDays) {
			return e.mismatch(wanted)
		}
		length, text = time.Duration(days*24*float64(time.Hour)), "0s"+rest
	}
	rest, err := time.ParseDuration(text)
	if err != nil || length+rest <= 0 {
		return e.mismatch(wanted)
	}
	*target = length + rest
	return nil
}
