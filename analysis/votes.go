package analysis

import (
	"cmp"
	"slices"
	"sort"

	"quorate/quorum"
)

// Relevant returns the servers whose votes matter: those that turn some losing
// group into a winning one. Under the votes 3, 1, 1 only the first does.
//
// The question is NP-hard. It is always settled for up to 48 voters, and nearly
// always for more. Otherwise exact is false, and the servers in doubt are included.
func Relevant(v quorum.Votes) (servers quorum.Set, exact bool) {
	order := mostVotesFirst(v)
	half := quorum.Threshold(v.Total()) - 1
	exact = true
	// A server matters whenever one with fewer votes does, so the idle ones are the
	// last few. They are idle if together they lift no group of the others over half.
	idle := sort.Search(len(order), func(last int) bool {
		keep := len(order) - 1 - last
		lift := v.Of(quorum.SetOf(order[keep:]...))
		_, found := findSubset(v, order[:keep], span{half - lift + 1, half})
		exact = exact && found != unknown
		return found != no
	})
	return quorum.SetOf(order[:len(order)-idle]...), exact
}

// Tie returns a set of servers that holds exactly half of the votes, so that a
// split between it and the rest leaves no quorum. The set is empty if there is
// none, or if exact is false; see [Relevant] for when that can be.
func Tie(v quorum.Votes) (side quorum.Set, exact bool) {
	total := v.Total()
	if total%2 != 0 {
		return 0, true
	}
	side, found := findSubset(v, mostVotesFirst(v), span{total / 2, total / 2})
	return side, found != unknown
}

// mostVotesFirst returns the voters, in descending order of their votes.
func mostVotesFirst(v quorum.Votes) []int {
	return slices.SortedStableFunc(v.Voters().Members(), func(a, b int) int { return cmp.Compare(v[b], v[a]) })
}
