package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"html"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate/internal/app/optionname"
	"quorate/internal/testkit"
)

// printedWarnings returns the warnings on standard error.
func printedWarnings(o outcome) (warnings []string) {
	for line := range strings.Lines(o.stderr) {
		if warning, ok := strings.CutPrefix(line, "warning: "); ok {
			warnings = append(warnings, strings.TrimSpace(warning))
		}
	}
	return warnings
}

func TestEveryWarningReachesEveryFormat(t *testing.T) {
	// The model is not Unicode and has no figures, and the names match the configuration's only by their digits.
	model := testkit.File(t, "model.yaml", "# caf\xe9\nrouters: [r]\nservers: {n1: {attach: r}, n2: {attach: r}, n3: {attach: r}}\n")
	config := testkit.File(t, "zoo.cfg", threeServerZooConfig)
	const encoding, ids, figures = "give --encoding", "--ids", "figures were assumed"
	for _, test := range []struct {
		args, want []string
		html       bool
	}{
		{[]string{"solve", model, "--current", config}, []string{encoding, ids, figures}, true},
		{[]string{"eval", model, "--votes", config}, []string{encoding, ids, figures}, true},
		{[]string{"export", model, "--config", config}, []string{encoding, ids, figures}, false},
		{[]string{"place", model}, []string{encoding, figures}, false},
		{[]string{"partitions", model}, []string{encoding, figures}, false},
		{[]string{"emit", model}, []string{encoding, figures}, false},
		{[]string{"crosscheck", model, "--backend", "bnb"}, []string{encoding, figures}, false},
		{[]string{"verify", "--system", "majority:3"}, []string{"nothing is taken to fail"}, false},
	} {
		t.Run(test.args[0], func(t *testing.T) {
			saved := filepath.Join(t.TempDir(), "report")
			warnings := printedWarnings(invoke(t, "", append(test.args, "--format", "text", "--out", saved)...))
			for _, want := range test.want {
				if n := strings.Count(strings.Join(warnings, "\n"), want); n != 1 {
					t.Errorf("%q is printed %d times in %q", want, n, warnings)
				}
			}
			inJSON := decode[struct{ Warnings []string }](t, succeed(t, append(test.args, "--format", "json")...)).Warnings
			if !slices.Equal(inJSON, warnings) {
				t.Errorf("the JSON has %q, and the text %q", inJSON, warnings)
			}
			if !test.html {
				return
			}
			text, _ := os.ReadFile(saved)
			page := html.UnescapeString(succeed(t, append(test.args, "--format", "html")...))
			for _, warning := range warnings {
				// The page starts each with a capital.
				if strings.Count(page, warning[1:]) != 1 || strings.Count(string(text), warning) != 1 {
					t.Errorf("the page or the saved text does not have %q once", warning)
				}
			}
		})
	}
}

// allFlags returns the names of the flags of a command and of those below it.
func allFlags(cmd *cobra.Command) (names []string) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	for _, c := range cmd.Commands() {
		names = append(names, allFlags(c)...)
	}
	return names
}

// eachLibraryString visits the string literals of the packages below internal/app.
func eachLibraryString(t *testing.T, visit func(where token.Position, text string)) {
	t.Helper()
	above := []string{testkit.Root("cmd"), testkit.Root("benchmarks"), testkit.Root("internal", "app"), testkit.Root("internal", "testkit")}
	files := token.NewFileSet()
	err := filepath.WalkDir(testkit.Root(), func(path string, _ fs.DirEntry, err error) error {
		if slices.Contains(above, path) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				text, _ := strconv.Unquote(literal.Value)
				visit(files.Position(literal.Pos()), text)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLibraryNamesFieldsAndNotFlags(t *testing.T) {
	flags := allFlags(rootCommand())
	flag := regexp.MustCompile(`(?:^|[\s(])--([a-z][a-z-]*)`)
	// A whole command line, ours or another program's, has to spell its flags.
	commandLine := regexp.MustCompile(`\b(quorate|etcdctl|kubectl) [a-z]`)
	// Result.Requirements names each requirement by its flag, and scripts read that from the JSON.
	requirement := regexp.MustCompile(`^--(max-vote|max-voters|fix|survive|target|max-latency|leader|rule) (%[a-z]\S*)?$`)
	eachLibraryString(t, func(where token.Position, text string) {
		for _, m := range flag.FindAllStringSubmatch(text, -1) {
			if slices.Contains(flags, m[1]) && !commandLine.MatchString(text) && !requirement.MatchString(text) {
				t.Errorf("%s names the flag --%s; name the Go field", where, m[1])
			}
		}
		for _, m := range flag.FindAllStringSubmatch(optionname.Flags(text), -1) {
			if !slices.Contains(flags, m[1]) && !strings.Contains(text, "--"+m[1]) {
				t.Errorf("%s names a field that becomes --%s, which is no flag", where, m[1])
			}
		}
	})
}
