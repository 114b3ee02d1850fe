package quorate_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// TestAnotherModuleUsesTheLibrary builds the manual's program in a module of its own.
func TestAnotherModuleUsesTheLibrary(t *testing.T) {
	t.Parallel()
	read := func(elem ...string) string {
		data, err := os.ReadFile(testkit.Root(elem...))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	_, program, _ := strings.Cut(read("docs", "library.md"), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	dir := filepath.Dir(testkit.File(t, "main.go", program))

	// Our own requirements stand in for "go mod tidy", which would need the network.
	module := strings.Replace(read("go.mod"), "module quorate", "module example", 1)
	for name, content := range map[string]string{"go.mod": module, "go.sum": read("go.sum")} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	var output []byte
	for _, args := range [][]string{
		{"mod", "edit", "-require", "quorate@v0.0.0", "-replace", "quorate=" + testkit.Root()},
		{"run", ".", testkit.Root("examples", "three-sites.yaml")},
	} {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir = dir
		var err error
		if output, err = cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v: %s", args[0], err, output)
		}
	}
	if !strings.Contains(string(output), "optimal fra1=") {
		t.Errorf("the program printed %q", output)
	}
}
