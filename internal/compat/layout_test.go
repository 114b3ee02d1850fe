package compat

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// rootPackage is the folder of the module's root package.
const rootPackage = "."

// A sourcePackage is what the source files of a folder say, without its tests.
type sourcePackage struct {
	files   []string
	imports []string // the folders of the module's own packages, whatever the build tags
}

// modulePackages returns the packages of the module by their folders.
func modulePackages(t *testing.T) map[string]*sourcePackage {
	t.Helper()
	packages := map[string]*sourcePackage{}
	err := fs.WalkDir(os.DirFS(testkit.Root()), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), testkit.Root(name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		p := packages[path.Dir(name)]
		if p == nil {
			p = &sourcePackage{}
			packages[path.Dir(name)] = p
		}
		p.files = append(p.files, name)
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			if rest, ours := strings.CutPrefix(imported+"/", "quorate/"); ours && !slices.Contains(p.imports, path.Clean(rest)) {
				p.imports = append(p.imports, path.Clean(rest))
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

var (
	packageRow = regexp.MustCompile("(?m)^\\| (`.*?) \\|")
	codeSpan   = regexp.MustCompile("`([^`]+)`")
)

// documentedOrder returns the folders in the first column of the tables under the heading
// "Packages" of docs/architecture.md, from the top down.
func documentedOrder(t *testing.T) []string {
	t.Helper()
	page, err := os.ReadFile(testkit.Root("docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	var order []string
	for _, row := range packageRow.FindAllStringSubmatch(section, -1) {
		for _, span := range codeSpan.FindAllStringSubmatch(row[1], -1) {
			order = append(order, span[1])
		}
	}
	return order
}

func TestArchitectureNamesEveryPackageOnce(t *testing.T) {
	packages, order := modulePackages(t), documentedOrder(t)
	for folder := range packages {
		if !slices.Contains(order, folder) {
			t.Errorf("docs/architecture.md does not name %s", folder)
		}
	}
	for i, folder := range order {
		if packages[folder] == nil {
			t.Errorf("docs/architecture.md names %s, which is no package", folder)
		}
		if slices.Index(order, folder) < i {
			t.Errorf("docs/architecture.md names %s twice", folder)
		}
	}
}

func TestImportsFollowTheArchitecture(t *testing.T) {
	packages, order := modulePackages(t), documentedOrder(t)
	for i, folder := range order {
		if packages[folder] == nil {
			continue
		}
		for _, imported := range packages[folder].imports {
			if slices.Index(order, imported) > i {
				t.Errorf("%s imports %s, which docs/architecture.md lists after it", folder, imported)
			}
		}
	}
}

func TestOnlyTheApplicationImportsTheRoot(t *testing.T) {
	for folder, p := range modulePackages(t) {
		allowed := slices.ContainsFunc([]string{"internal/app/", "cmd/", "benchmarks/"}, func(prefix string) bool {
			return strings.HasPrefix(folder+"/", prefix)
		})
		if !allowed && slices.Contains(p.imports, rootPackage) {
			t.Errorf("%s imports the root package", folder)
		}
	}
}

func TestRootStaysSmall(t *testing.T) {
	const limit = 18
	if files := modulePackages(t)[rootPackage].files; len(files) > limit {
		t.Errorf("the root has %d source files, over %d: %s", len(files), limit, strings.Join(files, " "))
	}
}
