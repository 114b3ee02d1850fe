package lab_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"quorate/export"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
)

func plan(t *testing.T, change export.Change) *export.Plan {
	t.Helper()
	p, err := change.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// quorateAfterSplit cuts a side off from the other nodes, waits until each node counts
// exactly the votes of its own side, and returns the quorate nodes.
func quorateAfterSplit(t *testing.T, l *lab.Lab, c *lab.Corosync, nodes []string, votes quorum.Votes, side quorum.Set) (quorate quorum.Set) {
	t.Helper()
	rest := quorum.All(len(nodes)) &^ side
	l.SetLinks(true, lab.Between(nodes, nodes)...)
	l.SetLinks(false, lab.Between(side.Names(nodes), rest.Names(nodes))...)
	for i, node := range nodes {
		own := rest
		if side.Has(i) {
			own = side
		}
		// Quorum is read from the same answer as the votes, in case the ring forms again.
		var status string
		lab.Await(t, "the votes that "+node+" counts", fmt.Sprint(own.Len(), votes.Of(own)), func() string {
			status = c.Status(node)
			return lab.Value(status, "Nodes:") + " " + lab.Value(status, "Total votes:")
		})
		if lab.Value(status, "Quorate:") == "Yes" {
			quorate = quorate.With(i)
		}
	}
	return quorate
}

// The votes have the largest total that is allowed, or can tie.
func TestLabCorosyncSplits(t *testing.T) {
	t.Parallel()
	for _, votes := range []quorum.Votes{{170, 170, 169}, {3, 2, 1, 0}} {
		t.Run(fmt.Sprint(votes), func(t *testing.T) {
			t.Parallel()
			if len(votes) > 3 {
				onlyInFullLab(t)
			}
			nodes := hostNames(len(votes))
			l := lab.New(t, nodes...)
			c := lab.NewCorosync(l, plan(t, export.Change{Target: export.Corosync, Servers: nodes, Votes: votes}).Text, nodes...)
			all := quorum.All(len(nodes))
			for side := range quorum.All(len(nodes)-1) + 1 {
				var want quorum.Set
				for _, part := range []quorum.Set{side, all &^ side} {
					if votes.Wins(part) {
						want = part
					}
				}
				if got := quorateAfterSplit(t, l, c, nodes, votes, side); got != want {
					t.Errorf("with %v cut off, %v are quorate, want %v", side.Names(nodes), got.Names(nodes), want.Names(nodes))
				}
			}
		})
	}
}

// One vote more than the limit gives two quorate sides. This shows that the limit is
// needed, and that the lab sees a split brain.
func TestLabCorosyncMiscountsOverTheLimit(t *testing.T) {
	t.Parallel()
	nodes := []string{"a", "b", "c"}
	l := lab.New(t, nodes...)
	config := plan(t, export.Change{Target: export.Corosync, Servers: nodes, Votes: quorum.Votes{170, 170, 169}}).Text
	c := lab.NewCorosync(l, strings.Replace(config, "169", "170", 1), nodes...)
	if got := quorateAfterSplit(t, l, c, nodes, quorum.Votes{170, 170, 170}, quorum.SetOf(0)); got != quorum.All(3) {
		t.Errorf("only %v are quorate", got.Names(nodes))
	}
}

func TestLabCorosyncFollowsTheSteps(t *testing.T) {
	t.Parallel()
	nodes := []string{"a", "b", "c"}
	l := lab.New(t, nodes...)
	change := export.Change{Target: export.Corosync, Servers: nodes, Current: quorum.Votes{5, 4, 2}, Votes: quorum.Votes{1, 3, 3}}
	file := func(votes quorum.Votes) string {
		return plan(t, export.Change{Target: export.Corosync, Servers: nodes, Votes: votes}).Text
	}
	c := lab.NewCorosync(l, file(change.Current), nodes...)
	awaitVotes := func(votes quorum.Votes) {
		total := strconv.FormatInt(votes.Total(), 10)
		for _, node := range nodes {
			lab.Await(t, fmt.Sprint("the count of ", node, " under ", votes), fmt.Sprint(total, " ", total, " ", quorum.Threshold(votes.Total())), func() string {
				status := c.Status(node)
				return lab.Value(status, "Expected votes:") + " " + lab.Value(status, "Total votes:") + " " + lab.Value(status, "Quorum:")
			})
		}
	}
	awaitVotes(change.Current)
	for _, step := range plan(t, change).Steps {
		c.Install(file(step.Votes))
		l.Host("a").MustShell("corosync-cfgtool -R")
		awaitVotes(step.Votes)
	}
}
