//go:build unix && !linux

package atomicfile

func copyAttributes(_, _ string) error { return nil }
