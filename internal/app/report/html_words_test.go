package report

import (
	"strings"
	"testing"

	"quorate"
	"quorate/quorum"
	"quorate/rules"
)

func TestVotesInWords(t *testing.T) {
	for _, c := range []struct {
		votes quorum.Votes
		want  string
	}{
		{quorum.Votes{1, 1, 1}, "give 1 vote to each server"},
		{quorum.Votes{2, 1, 1, 1}, "give 2 votes to a, and 1 to each other server"},
		{quorum.Votes{1, 0, 1, 1}, "give no vote to b, and 1 to each other server"},
		{quorum.Votes{0, 1, 0}, "give 1 vote to b, and none to each other server"},
		{quorum.Votes{2, 3, 4}, "give 4 votes to c, 3 to b, and 2 to a"},
		{quorum.Votes{3, 2, 3, 2, 2}, "give 3 votes each to a and c, and 2 to each other server"},
		{quorum.Votes{1, 1, 1, 1, 1, 1, 0}, "give 1 vote to each server"}, // g is the device's host
		{quorum.Votes{1, 2, 3, 4, 4}, ""},
	} {
		a := quorate.Assignment{Servers: strings.Split("abcdefg"[:len(c.votes)], ""), Votes: c.votes}
		if got, _ := votesInWords(a, "g"); got != c.want {
			t.Errorf("%v: got %q, want %q", c.votes, got, c.want)
		}
	}
}

func TestRoundingDoesNotMisstateAChange(t *testing.T) {
	const minute = 1 / (365.25 * 24 * 60)
	p := webPage{rounding: rounding{rough: true}}
	for _, c := range []struct {
		from, to float64
		want     string
	}{
		{184, 5.2, "cuts the downtime from about 3 hours to 5 minutes a year"},
		{5.2, 184, "raises the downtime from about 5 minutes to 3 hours a year"},
		{46, 44, "cuts the downtime by 4%, to about 40 minutes a year"},
		{44, 36, "cuts the downtime by 18%, to about 40 minutes a year"},
		{44, 44, "leaves the downtime at about 40 minutes a year"},
	} {
		if got := p.change(c.from*minute, c.to*minute); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	chart := barChart{}
	for _, minutes := range []float64{46, 44, 47, 20} {
		chart.Bars = append(chart.Bars, p.downtimeBar("", quorum.Score{Unavailability: minutes * minute}))
	}
	chart.Bars[0].Chosen = true
	p.addChart(chart)
	for i, want := range []string{"50 minutes", "about the same", "50 minutes", "20 minutes"} {
		if got := p.Charts[0].Bars[i].Value; got != want {
			t.Errorf("bar %d shows %q, want %q", i, got, want)
		}
	}
}

func TestEveryRuleHasPlainWords(t *testing.T) {
	for _, name := range rules.Names() {
		if p := products[rules.Name(name)]; p.name == "" || p.rule == "" {
			t.Errorf("the pages have no words for %s", name)
		}
	}
}
