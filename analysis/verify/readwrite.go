package verify

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// ReadWriteVerdicts are the further verdicts on a system with read and write quorums.
type ReadWriteVerdicts struct {
	ReadCount       *big.Int `json:"read_quorum_count"`
	WriteCount      *big.Int `json:"write_quorum_count"`
	ReadsAvailable  bool     `json:"reads_available"`
	WritesAvailable bool     `json:"writes_available"`
	// WritesMeet says that every two write quorums share what the kind asks for. Gifford's
	// weighted voting needs that to order writes. Flexible Paxos does not, so it has no
	// part in [Result.Sound].
	WritesMeet bool `json:"writes_meet"`
}

// CheckReadWrite is like [Check], for separate read and write quorums. The system is
// consistent if each read quorum shares enough with each write quorum, and available if
// both families are. A witness against consistency has the read quorum first.
func CheckReadWrite(ctx context.Context, rw quorum.ReadWrite, failProne quorum.FailProne, opts Options) (*Result, error) {
	r, err := newResult(opts)
	if err != nil {
		return nil, err
	}
	if r.Method != Direct {
		return nil, input.Invalidf("read and write quorums are checked by the method %s only; the algebra is for one family", Direct)
	}
	pair, err := family.CompilePair(ctx, rw)
	if err != nil {
		return nil, err
	}
	p, err := withFaults(pair.Reads, failProne)
	if err != nil {
		return nil, err
	}
	reads, writes := direct{p}, direct{&problem{pair.Writes, p.faults, failProne, p.elements}}
	r.Elements, r.FailProneCount = p.elements, p.faults.Count()
	r.QuorumCount = p.quorums.Store.Diagram(p.quorums.Store.Union(pair.Reads.Root, pair.Writes.Root)).Count()
	r.Consistent = r.note("consistent", reads.sharingTooLittle(pair.Writes, r.Kind))
	r.ReadWriteVerdicts = &ReadWriteVerdicts{
		ReadCount: pair.Reads.Count(), WriteCount: pair.Writes.Count(),
		ReadsAvailable:  r.note("reads_available", reads.unavailable()),
		WritesAvailable: r.note("writes_available", writes.unavailable()),
		WritesMeet:      r.note("writes_meet", writes.inconsistent(r.Kind)),
	}
	r.Available = r.note("available", cmp.Or(r.Witnesses["reads_available"], r.Witnesses["writes_available"]))
	return r.finish(reads, p)
}

// A Test tells which sets contain a quorum of one family.
type Test struct {
	// Holds reports whether a set contains a quorum. It is safe for concurrent use.
	Holds func(quorum.Subset) bool
	// Intersecting says that every two quorums meet, so that no two disjoint sets hold one.
	Intersecting bool
}

// Tests compiles the two families of a system. It also reports whether every read quorum
// meets every write quorum.
func Tests(ctx context.Context, rw quorum.ReadWrite) (reads, writes Test, meet bool, err error) {
	pair, err := family.CompilePair(ctx, rw)
	if err != nil {
		return reads, writes, false, err
	}
	test := func(f *family.Family) Test { return Test{f.Holds, f.Disjoint() == nil} }
	reads, writes, meet = test(pair.Reads), test(pair.Writes), pair.Disjoint() == nil
	return reads, writes, meet, family.Err(pair.Reads.Store)
}

// sharingTooLittle looks for a quorum of d and one of other that leave every element
// outside one of them, or inside a fail-prone set.
func (d direct) sharingTooLittle(other *family.Family, kind Kind) *Witness {
	choices := slices.Concat([]zdd.Choice{d.quorums.Outside(), other.Outside()}, d.faultChoices(kind.faultSets()))
	return d.witness(2, d.quorums.Store.Cover(d.quorums.System.Votes, choices...))
}
