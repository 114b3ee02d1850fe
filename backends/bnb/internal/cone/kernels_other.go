//go:build !amd64 || purego

package cone

func ascend(triples []triple, unclipped []float32) { ascendPortable(triples, unclipped) }

func recentre(unclipped, centre []float32) { recentrePortable(unclipped, centre) }

func spread(levels []level, s scan) (over, under int) { return spreadPortable(levels, s) }

func exceeding(found []uint32, levels []level, s scan, limit level) []uint32 {
	return exceedingPortable(found, levels, s, limit)
}
