package batch

import (
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// A Shard is one of several parts of a plan. The zero value is the whole plan.
type Shard struct {
	index, count int // index is from 0
}

// ParseShard reads "I/N", the Ith of N shards, counted from 1.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(i)
	count, errCount := strconv.Atoi(n)
	if errIndex != nil || errCount != nil || index < 1 || index > count || count > MaxRuns {
		return Shard{}, input.Invalidf("the shard is %q; it must be I/N with I from 1 to N, such as 1/4", text)
	}
	return Shard{index - 1, count}, nil
}

// has reports whether the run at a position in the plan belongs to the shard.
//
// Runs are dealt out in rounds of one to each shard, so the shards' sizes differ by
// one at most. Each round starts at a shard picked by a hash: with a fixed start, two
// shards of a plan with two backends would get one backend each.
func (s Shard) has(position int) bool {
	if s.count == 0 {
		return true
	}
	const golden = 0x9e3779b97f4a7c15 // 2^64/φ, whose multiples are evenly spread
	start := (uint64(position/s.count) * golden >> 32) * uint64(s.count) >> 32
	return (position+int(start))%s.count == s.index
}
