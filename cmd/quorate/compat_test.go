package main

// The tests in this file hold the promises of release 770986f: its commands, flags and
// JSON fields remain. The listings in testdata/release were made from that release, by
// the functions of this file, and are never updated.

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate"
	"quorate/analysis/balance"
	"quorate/analysis/verify"
	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
	"quorate/quorum"
)

// released returns the path of a file in testdata/release.
func released(name string) string { return filepath.Join("testdata", "release", name) }

func readReleased(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(released(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// checkListing fails the test for each line of a stored listing that is not in today's.
func checkListing(t *testing.T, name string, today []string) {
	t.Helper()
	for _, line := range strings.Split(strings.TrimSpace(readReleased(t, name)), "\n") {
		if !slices.Contains(today, line) {
			t.Errorf("the release has this, and today's program does not: %s", line)
		}
	}
}

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	checkListing(t, "flags.txt", listCommandsAndFlags())
}

// listCommandsAndFlags has a line for each command, flag and shorthand. A flag's line
// says whether it needs a value, since that decides how the next argument is read.
func listCommandsAndFlags() []string {
	var lines []string
	var visit func(*cobra.Command)
	visit = func(c *cobra.Command) {
		c.InitDefaultHelpFlag()
		c.InitDefaultVersionFlag()
		lines = append(lines, c.CommandPath())
		add := func(f *pflag.Flag) {
			value := ""
			if f.NoOptDefVal == "" {
				value = " VALUE"
			}
			lines = append(lines, c.CommandPath()+" --"+f.Name+value)
			if f.Shorthand != "" {
				lines = append(lines, c.CommandPath()+" -"+f.Shorthand+" is --"+f.Name)
			}
		}
		c.LocalFlags().VisitAll(add)
		c.InheritedFlags().VisitAll(add)
		for _, sub := range c.Commands() {
			visit(sub)
		}
	}
	root := rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	visit(root)
	return lines
}

// The types also show the fields that only rare results have.
func TestReleasedJSONFieldsAreDeclared(t *testing.T) {
	checkListing(t, "json-declared.txt", listDeclaredFields())
}

func listDeclaredFields() []string {
	var lines []string
	for name, result := range map[string]reflect.Type{
		"solve":         reflect.TypeFor[quorate.Result](),
		"eval":          reflect.TypeFor[quorate.Evaluation](),
		"eval --fail":   reflect.TypeFor[quorate.Outcome](),
		"place":         reflect.TypeFor[quorate.Placements](),
		"export":        reflect.TypeFor[quorate.Exported](),
		"emit":          reflect.TypeFor[quorate.Emission](),
		"crosscheck":    reflect.TypeFor[quorate.Comparison](),
		"balance":       reflect.TypeFor[balance.Result](),
		"verify":        reflect.TypeFor[verify.Result](),
		"batch":         reflect.TypeFor[batch.Tally](),
		"batch --list":  reflect.TypeFor[batch.Run](),
		"batch --out":   reflect.TypeFor[batch.Record](),
		"batch merge":   reflect.TypeFor[batch.Merged](),
		"batch summary": reflect.TypeFor[summary.Summary](),
		"quorum.Table":  reflect.TypeFor[quorum.Table](),
	} {
		lines = append(lines, declaredFields(name+": ", result, nil)...)
	}
	slices.Sort(lines)
	return lines
}

// declaredFields returns the paths of the tagged fields in a type. Enclosing has the
// structs on the way to it, so that a recursive type ends.
func declaredFields(path string, t reflect.Type, enclosing []reflect.Type) []string {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return declaredFields(path, t.Elem(), enclosing)
	case kind == reflect.Slice || kind == reflect.Array:
		return declaredFields(path+"[]", t.Elem(), enclosing)
	case kind == reflect.Map:
		return declaredFields(path+".*", t.Elem(), enclosing)
	case kind != reflect.Struct || slices.Contains(enclosing, t):
		return nil
	}
	enclosing = append(slices.Clip(enclosing), t)
	var paths []string
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case name == "" && field.Anonymous:
			paths = append(paths, declaredFields(path, field.Type, enclosing)...)
		case name != "" && name != "-" && field.IsExported():
			paths = append(paths, path+"."+name)
			paths = append(paths, declaredFields(path+"."+name, field.Type, enclosing)...)
		}
	}
	return paths
}

// The output shows the kinds of the values, and the fields that no named type declares.
func TestReleasedJSONFieldsArePrinted(t *testing.T) {
	checkListing(t, "json-printed.txt", listPrintedFields(t))
}

func listPrintedFields(t *testing.T) []string {
	t.Helper()
	var lines []string
	for _, command := range []string{
		"solve @model.yaml",
		"eval @model.yaml --votes @solve.json",
		"eval @model.yaml --votes @solve.json --fail s1",
		"place @model.yaml --candidates r1,r2",
		"export @model.yaml --target galera --current 1,1,1,1,1 --votes 3,1,1,1,1",
		"emit @table.csv --to lp",
		"crosscheck @table.csv --backend bnb,exhaustive",
		"partitions @model.yaml --method simulate --duration 2000h",
		"generate --routers 3 --servers 2",
		"balance @system.yaml",
		"verify @system.yaml",
		"batch @plan.yaml --list",
		"batch summary @results.jsonl",
	} {
		args := strings.Fields(command + " --format json")
		for i, arg := range args {
			if name, isFile := strings.CutPrefix(arg, "@"); isFile {
				args[i] = released(name)
			}
		}
		lines = append(lines, printedFields(command+": ", decode[any](t, succeed(t, args...)))...)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// printedFields returns the path and kind of each value in decoded JSON. Warnings are
// left out, since a program may stop giving one.
func printedFields(path string, value any) []string {
	var paths []string
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			if key != "warnings" {
				paths = append(paths, printedFields(path+"."+key, member)...)
			}
		}
	case []any:
		for _, item := range value {
			paths = append(paths, printedFields(path+"[]", item)...)
		}
	case nil:
	default:
		paths = append(paths, fmt.Sprintf("%s %T", path, value))
	}
	return paths
}
