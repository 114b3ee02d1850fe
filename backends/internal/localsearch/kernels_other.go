//go:build !amd64 || purego

package localsearch

func turning(near *nearSplits, ln line, turns []int32) int {
	return turningPortable(near, 0, ln, turns)
}

func advance(margins, slopes []int64, step int64) { advancePortable(margins, slopes, step) }
