package main

import (
	"reflect"
	"slices"

	"github.com/spf13/cobra"

	"quorate/internal/app/optionname"
)

// warn prints the warnings that are new on standard error, and records them for
// [writeResult] to put in the result.
func warn(cmd *cobra.Command, warnings []string) {
	c := consoleOf(cmd)
	for _, w := range warnings {
		if w = optionname.Flags(w); !slices.Contains(c.warnings, w) {
			c.warnings = append(c.warnings, w)
			cmd.PrintErr(c.message("warning", w))
		}
	}
}

// shareWarnings passes the warnings in a result's Warnings field to [warn], and then
// replaces them with all the warnings of the run. It reports whether the result's JSON
// now holds them, which it does not if the result has no such field.
func shareWarnings(cmd *cobra.Command, result reflect.Value) (inJSON bool) {
	field, tag, ok := warningsField(result)
	if !ok {
		return false
	}
	warn(cmd, field.Interface().([]string))
	field.Set(reflect.ValueOf(slices.Clone(consoleOf(cmd).warnings)))

	// One result can hold another, as an export holds its search.
	for outer, value := range reflect.Indirect(result).Fields() {
		if inner, _, ok := warningsField(value); ok && outer.IsExported() && !outer.Anonymous {
			warnings := slices.Clone(inner.Interface().([]string))
			for i, w := range warnings {
				warnings[i] = optionname.Flags(w)
			}
			inner.Set(reflect.ValueOf(warnings))
		}
	}
	return tag.Get("json") != "-"
}

// warningsField finds the field "Warnings []string" of a struct or a pointer to one.
func warningsField(v reflect.Value) (_ reflect.Value, _ reflect.StructTag, ok bool) {
	if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
		return reflect.Value{}, "", false
	}
	declared, ok := v.Type().FieldByName("Warnings")
	if !ok || declared.Type != reflect.TypeFor[[]string]() {
		return reflect.Value{}, "", false
	}
	field, err := v.FieldByIndexErr(declared.Index)
	return field, declared.Tag, err == nil && field.CanSet()
}
