package testkit

import (
	"math/rand/v2"
	"slices"

	"quorate/quorum"
)

// Subsets returns every subset of n elements.
func Subsets(n int) []quorum.Subset {
	sets := []quorum.Subset{{}}
	for i := range n {
		for _, set := range sets {
			sets = append(sets, set.With(i))
		}
	}
	return sets
}

// RandomSubset returns a set that has each of n elements with the probability p.
func RandomSubset(rng *rand.Rand, n int, p float64) quorum.Subset {
	var set quorum.Subset
	for i := range n {
		if rng.Float64() < p {
			set = set.With(i)
		}
	}
	return set
}

// Minimal returns the sets that contain no other.
func Minimal(sets []quorum.Subset) []quorum.Subset {
	return slices.DeleteFunc(slices.Clone(sets), func(set quorum.Subset) bool {
		return slices.ContainsFunc(sets, func(other quorum.Subset) bool { return other != set && other.Within(set) })
	})
}

// Quorums lists the quorums of a small system from their definition.
func Quorums(sys *quorum.System) []quorum.Subset {
	var sets []quorum.Subset
	switch {
	case sys.Votes != nil:
		sets = Minimal(slices.DeleteFunc(Subsets(len(sys.Elements)), func(set quorum.Subset) bool { return sys.VotesOf(set) < sys.Quota }))
	case sys.Outer != nil:
		for _, outer := range Quorums(sys.Outer) {
			sets = append(sets, expansions(sys.Inner, outer)...)
		}
	default:
		sets = slices.Clone(sys.Quorums)
	}
	slices.SortFunc(sets, quorum.Subset.Compare)
	return slices.Compact(sets)
}

// expansions returns every union of a quorum from each of the chosen parts.
func expansions(parts []*quorum.System, chosen quorum.Subset) []quorum.Subset {
	sets, first := []quorum.Subset{{}}, 0
	for i, part := range parts {
		if chosen.Has(i) {
			var longer []quorum.Subset
			for _, q := range Quorums(part) {
				for _, set := range sets {
					for member := range q.Members() {
						set = set.With(first + member)
					}
					longer = append(longer, set)
				}
			}
			sets = longer
		}
		first += len(part.Elements)
	}
	return sets
}

// RandomVotingSystem returns the majorities of random votes for n elements.
func RandomVotingSystem(rng *rand.Rand, n int) *quorum.System {
	votes, most := make(quorum.Votes, n), []int64{3, 10, quorum.MaxVote}[rng.IntN(3)]
	for i := range votes {
		votes[i] = rng.Int64N(most)
	}
	votes[rng.IntN(n)]++
	return quorum.VotingSystem(Names(n), votes)
}

// RandomSystem returns a system of n elements in any of its forms. Its quorums
// usually intersect.
func RandomSystem(rng *rand.Rand, n int) *quorum.System {
	sys := &quorum.System{Elements: Names(n)}
	switch rng.IntN(7) {
	case 0:
		return RandomVotingSystem(rng, n)
	case 1: // any quota
		sys = RandomVotingSystem(rng, n)
		sys.Quota += rng.Int64N(sys.TotalVotes() - sys.Quota + 1)
	case 2: // a voting system in disguise
		sys.Quorums = Quorums(RandomVotingSystem(rng, n))
	case 3:
		if n < 3 {
			return RandomSystem(rng, n)
		}
		inner := 2 + rng.IntN(n-2)
		sys.Outer = RandomSystem(rng, n-inner+1)
		sys.Inner = slices.Repeat([]*quorum.System{RandomSystem(rng, 1)}, n-inner)
		sys.Inner = slices.Insert(sys.Inner, rng.IntN(n-inner+1), RandomSystem(rng, inner))
	case 4: // any sets
		for range 1 + rng.IntN(2*n) {
			sys.Quorums = append(sys.Quorums, RandomSubset(rng, n, 0.6).With(rng.IntN(n)))
		}
	default: // a coterie, nondominated if it is grown for long
		for range 1 + rng.IntN(1<<rng.IntN(n+4)) {
			set := RandomSubset(rng, n, 0.45).With(rng.IntN(n))
			if !slices.ContainsFunc(sys.Quorums, func(q quorum.Subset) bool { return !q.Meets(set) || q.Within(set) }) {
				sys.Quorums = append(sys.Quorums, set)
			}
		}
		sys.Quorums = Minimal(sys.Quorums)
	}
	return sys
}

// SubsetNamed returns the set of the elements with the given names.
func SubsetNamed(elements, names []string) quorum.Subset {
	var set quorum.Subset
	for _, name := range names {
		set = set.With(slices.Index(elements, name))
	}
	return set
}

// RandomReadWrite returns read and write quorums for n elements, in any of their forms.
// They need not meet.
func RandomReadWrite(rng *rand.Rand, n int) quorum.ReadWrite {
	first := RandomSystem(rng, n)
	var second *quorum.System // the dual, unless it is set below
	switch rng.IntN(4) {
	case 0:
		second = &quorum.System{Elements: first.Elements, Quorums: Quorums(RandomSystem(rng, n))}
	case 1:
		first = RandomVotingSystem(rng, n)
		second = &quorum.System{Elements: first.Elements, Votes: first.Votes, Quota: 1 + rng.Int64N(first.TotalVotes())}
	}
	if rng.IntN(2) == 0 {
		first, second = second, first
	}
	return quorum.ReadWrite{Reads: first, Writes: second}
}

// ReadsAndWrites lists both families of a small system from their definitions.
func ReadsAndWrites(rw quorum.ReadWrite) (reads, writes []quorum.Subset) {
	list := func(own, other *quorum.System) []quorum.Subset {
		if own != nil {
			return Quorums(own)
		}
		others := Quorums(other)
		return Minimal(slices.DeleteFunc(Subsets(len(other.Elements)), func(set quorum.Subset) bool {
			return slices.ContainsFunc(others, func(q quorum.Subset) bool { return !q.Meets(set) })
		}))
	}
	return list(rw.Reads, rw.Writes), list(rw.Writes, rw.Reads)
}
