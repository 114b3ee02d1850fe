package compat

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// releasedAPI is what "apidiff -m -w FILE quorate" wrote in a checkout of the release,
// with GOFLAGS=-trimpath. The entries of commands and internal packages were removed.
const releasedAPI = "internal/compat/testdata/api-770986f.zip"

func TestReleasedAPIStands(t *testing.T) {
	// .ci/run installs the version of apidiff that wrote the listing into build/tools.
	apidiff, err := exec.LookPath(testkit.Root("build", "tools", "apidiff"))
	if err != nil {
		apidiff = testkit.Need(t, "apidiff")
	}
	// Reading the sources makes go test run this again, not from its cache, when one changes.
	modulePackages(t)

	cmd := exec.CommandContext(t.Context(), apidiff, "-m", "-incompatible", filepath.FromSlash(releasedAPI), "quorate")
	cmd.Dir = testkit.Root()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	changes, err := cmd.Output()
	if err != nil {
		t.Fatalf("apidiff: %v\n%s", err, stderr.String())
	}
	// The exit status of apidiff is 0 whatever it finds.
	if len(changes) > 0 {
		t.Errorf("these changes break programs that use the release:\n%s", changes)
	}
}
