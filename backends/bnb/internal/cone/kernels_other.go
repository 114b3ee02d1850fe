//go:build !amd64 || purego

package cone

func ascend(rows []row, unclipped []float32) { ascendPortable(rows, unclipped) }

func recentre(unclipped, centre []float32) { recentrePortable(unclipped, centre) }

func spread(levels []level, s scan) (over, under int) { return spreadPortable(levels, s) }

func exceeding(found []block, levels []level, s scan, over, under level) int {
	return exceedingPortable(found, levels, s, over, under)
}
