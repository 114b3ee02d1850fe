package verify

import (
	"slices"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// direct searches the diagrams of the two families for a witness.
type direct struct{ *problem }

func (d direct) err() error { return family.Err(d.quorums.Store) }

func (d direct) faultChoices(sets int) []zdd.Choice {
	return slices.Repeat([]zdd.Choice{{From: d.faults}}, sets)
}

func (d direct) inconsistent(kind Kind) *Witness { return d.sharingTooLittle(d.quorums, kind) }

func (d direct) covering(sets int) *Witness {
	return d.witness(0, d.quorums.Store.Cover(nil, d.faultChoices(sets)...))
}

func (d direct) unavailable() *Witness {
	if len(d.failProne.Sets) == 0 {
		return d.witness(0, d.blockingOfSize(d.failProne.Threshold))
	}
	for _, set := range d.failProne.Sets {
		if d.quorums.Store.Spend(len(d.elements)) && d.quorums.Blocks(set) {
			return d.witness(0, []quorum.Subset{set})
		}
	}
	return nil
}

// blockingOfSize returns one blocking set of that size, or none.
func (d direct) blockingOfSize(size int) []quorum.Subset {
	blocking, least := d.quorums.BlockingBounds()
	if least > size {
		return nil
	}
	if blocking.Len() > size {
		var found bool
		if blocking, found = d.quorums.BlockingWithin(size); !found {
			return nil
		}
	}
	for i := 0; blocking.Len() < size; i++ {
		blocking = blocking.With(i)
	}
	return []quorum.Subset{blocking}
}
