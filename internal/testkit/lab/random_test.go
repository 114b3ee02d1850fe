package lab_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
	"quorate/rules"
)

// randomStory returns crashes, restarts, cuts and repairs. The more is broken, the likelier
// is a repair. A cut splits the hosts in two or, if the setup allows, takes one link.
func randomStory(t *testing.T, rng *rand.Rand, s setup, length int) (story []string) {
	var broken []string // hosts, and cuts, which are lists of links with no link in two
	for len(story) < length {
		verb, what := "fail ", s.hosts[rng.IntN(len(s.hosts))]
		switch {
		case rng.IntN(len(broken)+2) >= 2:
			verb, what = "repair ", broken[rng.IntN(len(broken))]
		case rng.IntN(2) == 0:
			what = randomCut(rng, s, broken)
		}
		i := slices.Index(broken, what)
		if what == "" || (i >= 0) != (verb == "repair ") || !s.foreseeable(t, append(slices.Clip(story), verb+what)) {
			continue
		}
		if story = append(story, verb+what); i >= 0 {
			broken = slices.Delete(broken, i, i+1)
		} else {
			broken = append(broken, what)
		}
	}
	return story
}

// randomCut returns links to cut, or "" if the attempt does not go with the present cuts.
func randomCut(rng *rand.Rand, s setup, cuts []string) string {
	all := linksOf(s.hosts)
	links := []string{all[rng.IntN(len(all))]}
	if toDevice := strings.HasSuffix(links[0], "--"+lab.DeviceHost); !toDevice && !s.cutsOneLink || rng.IntN(2) == 0 {
		side := (quorum.Set(rng.Uint64()) & quorum.All(len(s.hosts))).Names(s.hosts)
		links = slices.DeleteFunc(all, func(link string) bool {
			a, b, _ := strings.Cut(link, "--")
			return slices.Contains(side, a) == slices.Contains(side, b)
		})
	}
	cut := strings.Split(strings.Join(cuts, ","), ",")
	if slices.ContainsFunc(links, func(link string) bool { return slices.Contains(cut, link) }) {
		return ""
	}
	return strings.Join(links, ",")
}

// foreseeable reports whether a story keeps clear of the states in which, as docs/lab.md
// tells, what the product does depends on more than its rule knows.
func (s setup) foreseeable(t *testing.T, story []string) bool {
	switch {
	case s.rule.Name == rules.Galera:
		return s.galeraRecovers(t, story)
	case s.rule.Corosync.WaitForAll && s.rule.Corosync.Device != nil:
		return !s.racesWithDevice(t, story)
	}
	return true
}

// racesWithDevice reports whether a node that waits for all is ever beside one with quorum.
// Whether it stops waiting depends on how soon the device votes.
func (s setup) racesWithDevice(t *testing.T, story []string) bool {
	n := network{hosts: s.hosts, failed: map[string]bool{}}
	for i, d := range s.timeline(t, s.rule, story) {
		n.apply(story[i])
		if d.Serves() && n.reach(d.Serving.First())&s.votes.Voters() != d.Serving {
			return true
		}
	}
	return false
}

// galeraRecovers reports whether Galera can follow a story without an operator's help.
func (s setup) galeraRecovers(t *testing.T, story []string) bool {
	all := quorum.All(len(s.hosts))
	n := network{hosts: s.hosts, failed: map[string]bool{}}
	primary, crashed := all, quorum.Set(0)
	for i, d := range s.timeline(t, s.rule, story) {
		before := n.parts()
		n.apply(story[i])
		for _, part := range n.parts() {
			if !n.meshed(part) && !slices.ContainsFunc(before, part.SubsetOf) {
				return false // a node has to join through a relay
			}
			if part&d.Serving != 0 {
				primary, crashed = part, 0
			}
		}
		if crashed |= all &^ d.Live; primary != all && primary.SubsetOf(crashed) {
			return false // the primary component comes back only while no other node is there
		}
	}
	return true
}

// A network is the hosts of a story, with the hosts and links that have failed so far.
type network struct {
	hosts  []string
	failed map[string]bool
}

func (n network) apply(event string) {
	verb, names, _ := strings.Cut(event, " ")
	for name := range strings.SplitSeq(names, ",") {
		n.failed[name] = verb == "fail"
	}
}

// reach returns the live hosts to which a host has a link, itself included.
func (n network) reach(i int) (reached quorum.Set) {
	for j, other := range n.hosts {
		if !n.failed[other] && !n.failed[n.hosts[min(i, j)]+"--"+n.hosts[max(i, j)]] {
			reached = reached.With(j)
		}
	}
	return reached
}

func (n network) meshed(part quorum.Set) bool {
	return !slices.ContainsFunc(slices.Collect(part.Members()), func(i int) bool { return !part.SubsetOf(n.reach(i)) })
}

// parts returns the sets of live hosts that are connected, directly or through each other.
func (n network) parts() (parts []quorum.Set) {
	for i, host := range n.hosts {
		if n.failed[host] {
			continue
		}
		part := n.reach(i)
		parts = slices.DeleteFunc(parts, func(other quorum.Set) bool {
			overlaps := other&n.reach(i) != 0
			if overlaps {
				part |= other
			}
			return overlaps
		})
		parts = append(parts, part)
	}
	return parts
}

// A story in which the cluster always serves, or never does, would check little.
func TestRandomStoriesLoseAndRegainTheQuorum(t *testing.T) {
	changes := map[string]int{}
	for i, s := range setups {
		serves := true
		for _, d := range s.timeline(t, s.rule, randomStory(t, testkit.Rand(i), s, 20)) {
			if d.Serves() != serves {
				changes[s.product]++
			}
			serves = d.Serves()
		}
	}
	for _, product := range []string{"corosync", "galera", "etcd", "zookeeper"} {
		if count := changes[product]; count < 6 {
			t.Errorf("%s stops or starts only %d times", product, count)
		}
	}
}
