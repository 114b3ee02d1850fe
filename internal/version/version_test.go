package version

import (
	"runtime/debug"
	"testing"
)

func TestDescribe(t *testing.T) {
	commit := debug.BuildSetting{Key: "vcs.revision", Value: "1a2b3c4d5e6f708192a3"}
	for want, settings := range map[string][]debug.BuildSetting{
		release:                         {{Key: "vcs.modified", Value: "true"}},
		release + "+1a2b3c4d5e6f":       {commit, {Key: "vcs.modified", Value: "false"}},
		release + "+1a2b3c4d5e6f.dirty": {commit, {Key: "vcs.modified", Value: "true"}},
	} {
		if got := describe(settings); got != want {
			t.Errorf("describe(%v) = %q, want %q", settings, got, want)
		}
	}
}
