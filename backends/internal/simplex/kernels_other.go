//go:build !amd64 || purego

package simplex

var (
	combine    = combinePortable
	leastRatio = leastRatioPortable
	lower      = lowerPortable
	eliminate  = eliminatePortable
	lowest     = lowestPortable
)
