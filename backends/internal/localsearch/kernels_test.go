package localsearch

import (
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestKernelsMatchPortable(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		ch, unit := chain{}, int64(1)<<rng.IntN(36)
		for range rng.IntN(70) {
			ch.addNearSplit(quorum.Set(rng.Uint64()), unit*(rng.Int64N(200)-100), 1, 0)
		}
		ln := line{up: quorum.SetOf(rng.IntN(32), rng.IntN(32)), down: quorum.SetOf(32 + rng.IntN(32)), stride: unit}
		plain := nearSplits{sides: ch.near.sides, margins: slices.Clone(ch.near.margins), slopes: make([]int64, len(ch.near.sides))}
		want := make([]int32, len(plain.sides))
		got, want := ch.turning(ln), want[:turningPortable(&plain, 0, ln, want)]
		advance(ch.near.margins, ch.near.slopes, -3*unit)
		advancePortable(plain.margins, plain.slopes, -3*unit)
		if !slices.Equal(got, want) || !slices.Equal(ch.near.margins, plain.margins) {
			t.Fatalf("seed %d: %v turn and the margins become %v; want %v and %v", seed, got, ch.near.margins, want, plain.margins)
		}
	}
}
