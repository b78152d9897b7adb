package testkit

import "reflect"

// EachField visits a T for each exported field that it holds at any depth, with that
// field set and all others zero. Unset is the same value before the field was set: it has
// the lists and pointers that lead there. A path is such as "Frontier.Factors.Offset".
func EachField[T any](visit func(path string, unset, set T)) {
	var walk func(path string, of reflect.Type, reach func(root reflect.Value) reflect.Value)
	walk = func(path string, of reflect.Type, reach func(root reflect.Value) reflect.Value) {
		for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
			of = of.Elem()
		}
		if of.Kind() != reflect.Struct {
			var unset, set T
			reach(reflect.ValueOf(&unset).Elem())
			fill(reach(reflect.ValueOf(&set).Elem()))
			visit(path[1:], unset, set)
			return
		}
		for i := range of.NumField() {
			if field := of.Field(i); field.IsExported() {
				walk(path+"."+field.Name, field.Type, func(root reflect.Value) reflect.Value { return inside(reach(root)).Field(i) })
			}
		}
	}
	walk("", reflect.TypeFor[T](), func(root reflect.Value) reflect.Value { return root })
}

// inside gives pointers and lists one element, and returns the innermost.
func inside(value reflect.Value) reflect.Value {
	switch value.Kind() {
	case reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		return inside(value.Elem())
	case reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
		return inside(value.Index(0))
	default:
		return value
	}
}

func fill(value reflect.Value) {
	switch value = inside(value); value.Kind() {
	case reflect.Bool:
		value.SetBool(true)
	case reflect.String:
		value.SetString("set")
	case reflect.Map:
		key, element := reflect.New(value.Type().Key()).Elem(), reflect.New(value.Type().Elem()).Elem()
		fill(key)
		fill(element)
		value.Set(reflect.MakeMap(value.Type()))
		value.SetMapIndex(key, element)
	case reflect.Struct:
		// A map's element counts as one value.
	case reflect.Interface:
		// No value can be made up for one.
	default:
		value.Set(reflect.ValueOf(7).Convert(value.Type()))
	}
}
