package quorum_test

import (
	"math"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestNewTableTidiesItsGroups(t *testing.T) {
	table := quorum.NewTable(testkit.Names(2), []quorum.Group{{Set: 3, P: 0.25}, {Set: 0, P: 0.1}, {Set: 2, P: 0}, {Set: 1, P: 0.125}, {Set: 3, P: 0.5}})
	if want := []quorum.Group{{Set: 1, P: 0.125}, {Set: 3, P: 0.75}}; !slices.Equal(table.Groups, want) {
		t.Errorf("got %v, want %v", table.Groups, want)
	}
}

func TestScoreOfThePapersTable(t *testing.T) {
	table := testkit.PaperTable()
	for _, c := range []struct {
		votes quorum.Votes
		want  float64
	}{
		{quorum.Votes{1, 1, 1}, 0.9897},
		{quorum.Votes{1, 0, 0}, 0.9499},
		{quorum.Votes{1, 1, 0}, 0.8845}, // a tie is no quorum
		{quorum.Votes{0, 0, 0}, 0},
	} {
		if got := table.Score(c.votes); math.Abs(got.Availability-c.want) > 1e-15 || math.Abs(got.Unavailability-(1-c.want)) > 1e-15 {
			t.Errorf("%v: got %+v, want %g", c.votes, got, c.want)
		}
	}
	got := table.Conditional(table.Score(quorum.EqualVotes(3)))
	if want := (0.9897 - 0.8319) / (1 - 0.8319); math.Abs(got-want) > 1e-14 {
		t.Errorf("the conditional availability is %g, want %g", got, want)
	}
}

func TestScoreKeepsTinyTerms(t *testing.T) {
	table := quorum.NewTable(testkit.Names(3), []quorum.Group{{Set: 7, P: 1 - 0x1p-50}, {Set: 3, P: 0x1p-80}})
	if got, want := table.Score(quorum.EqualVotes(3)).Unavailability, 0x1p-50-0x1p-80; got != want {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestTheLargestClusterFits(t *testing.T) {
	votes, all := quorum.EqualVotes(quorum.MaxServers), quorum.All(quorum.MaxServers)
	half := quorum.All(quorum.MaxServers / 2)
	if all.Len() != 64 || votes.Total() != 65 || !votes.Wins(half) || votes.Wins(all&^half) {
		t.Errorf("%d servers with %d votes; the halves win: %t, %t", all.Len(), votes.Total(), votes.Wins(half), votes.Wins(all&^half))
	}
}
