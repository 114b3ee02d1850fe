//go:build unix

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

func TestSolversAreReadAlike(t *testing.T) {
	testkit.Need(t, "z3")
	testkit.Need(t, "cbc")
	program := filepath.Join(t.TempDir(), "quorate")
	if output, err := exec.Command("go", "build", "-o", program, "quorate/cmd/quorate").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	var report strings.Builder
	args := []string{"-quorate", program, "-solvers", "bnb,z3,cbc", "-limits", "1m", testkit.Root("examples", "three-servers.csv")}
	if err := run(t.Context(), args, &report); err != nil {
		t.Fatal(err)
	}
	if proofs := strings.Count(report.String(), "| 0 | 0.0103 |"); proofs != 3 {
		t.Errorf("want three proofs of the paper's optimum in:\n%s", &report)
	}
}
