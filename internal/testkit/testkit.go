// Package testkit holds what the tests of several packages share.
package testkit

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// Updating reports whether the tests were asked, by -update, to rewrite what they expect.
func Updating() bool { return *update }

// Root returns the path of a file in the repository.
func Root(elem ...string) string { return filepath.Join(append([]string{root}, elem...)...) }

// root is found before any test can change the working directory. The paths of the
// source files would not do, since -trimpath removes them.
var root = findRoot()

// findRoot returns the nearest folder above the working directory that has a go.mod.
func findRoot() string {
	dir, _ := os.Getwd() // without one, the tests that open a file say so
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// Shared returns the path of a file in the reference data, a folder named shared
// beside the repository, and skips the test if that folder is absent.
//
// QUORATE_SHARED names the folder and insists on it, as CI does where it exists. The test
// then fails if the folder is absent, and also if it goes on to skip for another reason.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	named := os.Getenv("QUORATE_SHARED")
	dir := cmp.Or(named, Root("..", "shared"))
	if named != "" {
		tb.Cleanup(func() {
			if tb.Skipped() {
				tb.Errorf("this test needs the reference data in %s, and must not be skipped", named)
			}
		})
	}
	if _, err := os.Stat(dir); err != nil {
		tb.Skipf("the reference data in %s is absent", dir)
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// Need returns the path of an outside program. If it is not installed the test is
// skipped, or fails where QUORATE_NEED_TOOLS is set, as it is in CI.
func Need(tb testing.TB, program string) string {
	tb.Helper()
	path, err := exec.LookPath(program)
	if err == nil {
		return path
	}
	if os.Getenv("QUORATE_NEED_TOOLS") != "" {
		tb.Fatalf("%s is not installed", program)
	}
	tb.Skipf("%s is not installed", program)
	return ""
}

// Golden compares got with the file testdata/name, or with -update rewrites it.
func Golden(tb testing.TB, name, got string) {
	tb.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	if diff := gocmp.Diff(string(want), got); diff != "" {
		tb.Errorf("output differs from %s (-want +got):\n%s", path, diff)
	}
}

// File writes a file in a folder that is removed after the test, and returns its path.
func File(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Speedup benchmarks two ways to do one thing, in turns, and reports how many times as
// fast the first is.
func Speedup(b *testing.B, fast, plain func()) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, do := range []func(){fast, plain} {
			start := time.Now()
			do()
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "times-as-fast")
}
