package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The test runs itself in a child process, to see how that ends.
func TestSharedMayNotBeSkippedWhereItIsNamed(t *testing.T) {
	if then := os.Getenv("AFTER_SHARED"); then != "" {
		Shared(t, "tables")
		if then == "skip" {
			t.Skip("for another reason")
		}
		return
	}
	present := t.TempDir()
	for _, c := range []struct{ folder, then, want string }{
		{present, "go on", "--- PASS"},
		{present, "skip", "--- FAIL"},
		{filepath.Join(present, "absent"), "go on", "--- FAIL"},
		{"", "skip", "--- SKIP"},
	} {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "QUORATE_SHARED="+c.folder, "AFTER_SHARED="+c.then)
		if output, _ := child.CombinedOutput(); !strings.Contains(string(output), c.want) {
			t.Errorf("%+v: got\n%s", c, output)
		}
	}
}
