package main

import (
	"encoding/json"
	"strings"
	"testing"
)

// An outcome is what one command line printed, and how it ended.
type outcome struct {
	stdout, stderr string
	status         int
}

// invoke runs a command line in this process.
func invoke(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{stdout.String(), stderr.String(), status}
}

// succeed runs a command line that must give an answer, and returns its output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	o := invoke(t, "", args...)
	if o.status != exitAnswer {
		t.Fatalf("quorate %q: exit status %d: %s", args, o.status, o.stderr)
	}
	return o.stdout
}

// refuse runs a command line that must be refused as bad input, for the given cause.
func refuse(t *testing.T, cause string, args ...string) {
	t.Helper()
	if o := invoke(t, "", args...); o.status != exitInvalid || !strings.Contains(o.stderr, cause) {
		t.Errorf("quorate %q: exit status %d and %q, want %d and %q", args, o.status, o.stderr, exitInvalid, cause)
	}
}

// decode parses a command's JSON output.
func decode[T any](t *testing.T, output string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(output), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, output)
	}
	return value
}

func TestBadUsage(t *testing.T) {
	refuse(t, `unknown command "frobnicate"`, "frobnicate")
	refuse(t, "unknown flag: --frobnicate", "--frobnicate")
	refuse(t, "a file to read is missing", "solve")
	refuse(t, `unexpected argument "b.yaml"`, "solve", "a.yaml", "b.yaml")
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, c := range rootCommand().Commands() {
		if help := succeed(t, "help", c.Name()); !strings.Contains(help, "Examples:\n") {
			t.Errorf("%s has no example in:\n%s", c.Name(), help)
		}
	}
}
