// Package version says which build of quorate is running.
package version

import "runtime/debug"

// release is the number of the release that this source is, or leads up to.
const release = "0.1.0"

// String returns the release, followed by the commit if the build recorded one, as
// in 0.1.0+1a2b3c4d5e6f. A build from a changed checkout ends in ".dirty".
func String() string {
	info, ok := debug.ReadBuildInfo()
	// In a program that imports quorate, the recorded commit is that program's.
	if !ok || info.Main.Path != "quorate" {
		return release
	}
	return describe(info.Settings)
}

func describe(settings []debug.BuildSetting) string {
	var commit, dirty string
	for _, s := range settings {
		switch {
		case s.Key == "vcs.revision":
			commit = "+" + s.Value[:min(len(s.Value), 12)]
		case s.Key == "vcs.modified" && s.Value == "true":
			dirty = ".dirty"
		}
	}
	if commit == "" {
		return release
	}
	return release + commit + dirty
}
