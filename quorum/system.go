package quorum

// A System is a family of sets, its quorums, over named elements. They are given in
// one of three ways, of which the last two can stand for very many: as a list, by
// votes, or as a composition. Nothing here promises that the quorums intersect.
type System struct {
	Elements []string

	// Quorums lists them. A repeated one counts once.
	Quorums []Subset

	// With Votes, the quorums are the minimal sets that hold Quota votes.
	Votes Votes
	Quota int64

	// With Outer, a quorum is a quorum of Outer in which each element i is replaced
	// by some quorum of Inner[i]. The elements are those of Inner[0], then those of
	// Inner[1], and so on.
	Outer *System
	Inner []*System
}

// VotingSystem returns the system of the minimal sets that hold over half of the votes.
func VotingSystem(elements []string, votes Votes) *System {
	s := &System{Elements: elements, Votes: votes}
	s.Quota = Threshold(s.TotalVotes())
	return s
}

// All returns the set of all the elements.
func (s *System) All() Subset { return Span(0, len(s.Elements)) }

// VotesOf returns the sum of the votes in a set, for a system given by votes.
func (s *System) VotesOf(set Subset) int64 {
	var sum int64
	for i := range set.Members() {
		sum += s.Votes[i]
	}
	return sum
}

// TotalVotes returns the sum of all votes, of which there can be more than [MaxServers].
func (s *System) TotalVotes() int64 {
	var sum int64
	for _, votes := range s.Votes {
		sum += votes
	}
	return sum
}

// ByMajority reports whether s is given by votes, of which a quorum needs just over half.
func (s *System) ByMajority() bool {
	return s.Votes != nil && s.Quota == Threshold(s.TotalVotes())
}

// FailProne says which elements of a [System] may fail together. The zero value
// says that none fails.
type FailProne struct {
	Sets      []Subset // any one of these sets
	Threshold int      // or, without Sets, any set of this many elements
}
