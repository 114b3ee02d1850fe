package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/internal/transcript"
)

// programsFor lists the outside programs that a word in a command calls for.
var programsFor = map[string][]string{
	"z3": {"z3"}, "cvc5": {"cvc5"}, "cbc": {"cbc"}, "glpk": {"glpsol"}, "glpsol": {"glpsol"},
	"cadical": {"cadical"}, "toulbar2": {"toulbar2"}, "Singular": {"Singular"},
	"parallel": {"parallel"}, "smt": {"z3"}, "ilp": {"cbc"},
	"crosscheck": {"z3", "cvc5", "cbc", "glpsol", "cadical"},
}

var commandWord = regexp.MustCompile(`[\w./-]+`)

// TestManual runs the sessions that the README and the manual show. With -update it
// rewrites the outputs that differ, where they hold no wildcard.
func TestManual(t *testing.T) {
	pages, _ := filepath.Glob(testkit.Root("docs", "*.md")) // the pattern is well formed
	for _, path := range append(pages, testkit.Root("README.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			checkPage(t, path)
		})
	}
}

// checkPage runs a page's sessions in order in one folder, so that each sees the
// files that the earlier ones wrote.
func checkPage(t *testing.T, path string) {
	markdown, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page, err := transcript.Parse(string(markdown))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(testkit.Root("examples"))); err != nil {
		t.Fatal(err)
	}
	for _, session := range page.Sessions {
		t.Run(fmt.Sprint("line ", session[0].Line), func(t *testing.T) { checkSession(t, dir, session) })
	}
	if testkit.Updating() && page.String() != string(markdown) {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func checkSession(t *testing.T, dir string, session []*transcript.Command) {
	status := 0
	for _, c := range session {
		for _, word := range commandWord.FindAllString(c.Text, -1) {
			for _, program := range programsFor[word] {
				testkit.Need(t, program)
			}
		}
		// The subshell hands the last command's status on, for "echo $?".
		script := fmt.Sprintf("(exit %d); %s", status, strings.ReplaceAll(c.Text, "go run ./cmd/quorate", "quorate"))
		cmd := shell(t, dir, script)
		output, err := cmd.CombinedOutput()
		status = cmd.ProcessState.ExitCode()

		shown := strings.Join(c.Output, "\n")
		// A wildcard must not hide a failure, and an update must not record one.
		if (status == exitFailure || status == exitInvalid) && strings.Contains(string(output), "quorate:") && !strings.Contains(shown, "quorate:") ||
			status < 0 || status > 100 {
			t.Fatalf("line %d: %s\n%v:\n%s", c.Line, c.Text, err, output)
		}
		if !c.Matches(string(output)) && (!testkit.Updating() || !c.Update(string(output))) {
			t.Errorf("line %d: %s\nprints:\n%s\nbut the page shows:\n%s", c.Line, c.Text, output, shown)
		}
	}
}
