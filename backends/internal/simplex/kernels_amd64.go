//go:build !purego

package simplex

import "golang.org/x/sys/cpu"

var (
	combine    = combinePortable
	leastRatio = leastRatioPortable
	lower      = lowerPortable
	eliminate  = eliminatePortable
	lowest     = lowestPortable
)

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI1 {
		combine, leastRatio, lower, eliminate, lowest = combineAVX2, leastRatioAVX2, lowerAVX2, eliminateAVX2, lowestAVX2
	}
}

func combineAVX2(sum, inverse []float64, plus, minus uint64)

func leastRatioAVX2(duals, alpha []float64, zero float64) int

func lowerAVX2(duals, alpha []float64, step float64)

func eliminateAVX2(point, inverse, alpha, least []float64, leaving int, pivot, det float64)

func lowestAVX2(matrix [][lanes]float32, point []float32) (product float32, row int)
