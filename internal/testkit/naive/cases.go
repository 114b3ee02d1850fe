// Package naive holds plain twins of the packages rules and downtime, and seeded cases on
// which to compare them. The twins follow docs/rules.md word for word, on slices and maps,
// and share no code with what they check.
package naive

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// Kinds are the rules, with their options, for which [Random] makes cases.
var Kinds = []string{
	"majority", "etcd", "zookeeper", "groups", "mongodb", "galera",
	"corosync", "two_node", "wait_for_all", "auto_tie_breaker", "last_man_standing", "ffsplit", "lms",
}

// Count returns the number of cases to try: usual, times QUORATE_MORE if that is set.
func Count(usual int) int {
	more, _ := strconv.Atoi(os.Getenv("QUORATE_MORE")) // without it, 0
	return usual * max(more, 1)
}

// A Case is a small model with a rule and votes.
type Case struct {
	Text  string // of the model
	Model *netsim.Model
	Rule  rules.Rule
	Votes quorum.Votes
}

func (c Case) String() string {
	return fmt.Sprintf("%s %v, votes %v, on\n%s", c.Rule, c.Rule.Options(), c.Votes, c.Text)
}

// Random returns a case of a kind with from 2 to 6 servers, in which at most risks
// components can fail. They are down for between a hundredth of mostDown and mostDown.
func Random(rng *rand.Rand, kind string, risks int, mostDown float64) Case {
	n := 2 + rng.IntN(4)
	switch kind {
	case "two_node":
		n = 2
	case "ffsplit", "lms":
		n++
	}
	c := Case{Text: randomModel(rng, n), Votes: slices.Repeat(quorum.Votes{1}, n)}
	var err error
	if c.Model, err = netsim.ReadModel("random.yaml", []byte(c.Text)); err != nil {
		panic(fmt.Sprint(err, "\n", c.Text))
	}
	for i, id := range rng.Perm(len(c.Model.Components)) {
		f := netsim.Failure{MTTR: 1 + 20*rng.Float64()}
		if i < risks {
			f.Down = mostDown * (0.01 + 0.99*rng.Float64())
			c.Text += fmt.Sprintf("# %s is down %v, for %vh\n", c.Model.Components[id].Name, f.Down, f.MTTR)
		}
		c.Model.Components[id].Failure = f
	}
	c.Rule = randomRule(rng, kind, c.Model.Servers())

	most := map[string]int64{"majority": 3, "etcd": 1, "zookeeper": 3, "groups": 2, "mongodb": 1, "galera": 4, "corosync": 3, "wait_for_all": 2}[kind]
	if most > 0 && rng.IntN(4) > 0 {
		for i := range c.Votes {
			c.Votes[i] = rng.Int64N(most + 1)
		}
		c.Votes[rng.IntN(n)] = most
	}
	return c
}

// randomModel joins servers in sites, or else each to each, at times with roles, clients,
// links without transit and servers that do not forward.
func randomModel(rng *rand.Rand, n int) string {
	var text strings.Builder
	roles, partial, inSites := rng.IntN(3) == 0, rng.IntN(2) == 0, rng.IntN(3) > 0
	var places []string
	text.WriteString("servers:\n")
	for i := range n {
		role := "data"
		if roles {
			role = []string{"data", "data", "standby", "witness"}[rng.IntN(4)]
		}
		if roles && i == 0 {
			role = "data"
		}
		fmt.Fprintf(&text, "  s%d: {role: %s, forwards: %t}\n", i, role, !partial || rng.IntN(4) == 0)
		places = append(places, fmt.Sprint("s", i))
	}
	if inSites {
		members := make([][]string, 1+rng.IntN(min(n, 3)))
		for i, server := range places {
			site := i
			if i >= len(members) {
				site = rng.IntN(len(members))
			}
			members[site] = append(members[site], server)
		}
		places = nil
		text.WriteString("sites:\n")
		for i, servers := range members {
			places = append(places, fmt.Sprint("site", i))
			fmt.Fprintf(&text, "  site%d: [%s]\n", i, strings.Join(servers, ", "))
		}
	}
	if len(places) > 1 {
		text.WriteString("links:\n")
	}
	for i, a := range places {
		for j, b := range places[:i] {
			if j == i-1 || rng.IntN(8) > 0 {
				fmt.Fprintf(&text, "  - {between: [%s, %s], transit: %t}\n", b, a, !partial || !inSites || rng.IntN(4) == 0)
			}
		}
	}
	if len(places) > 1 && rng.IntN(4) == 0 {
		fmt.Fprintf(&text, "clients: {%s: 1, %s: 3}\n", places[0], places[1])
	}
	return text.String()
}

func randomRule(rng *rand.Rand, kind string, servers []string) rules.Rule {
	var o rules.CorosyncOptions
	nodes := slices.Clone(servers)
	switch kind {
	case "groups":
		groups := make([][]string, 1+rng.IntN(3))
		for _, server := range servers {
			i := rng.IntN(len(groups))
			groups[i] = append(groups[i], server)
		}
		return rules.Rule{Name: rules.ZooKeeper, Groups: slices.DeleteFunc(groups, func(g []string) bool { return g == nil })}
	case "two_node":
		o.TwoNode, o.WaitForAll = true, rng.IntN(3) > 0
	case "wait_for_all":
		o.WaitForAll = true
	case "auto_tie_breaker":
		o.AutoTieBreaker, o.WaitForAll = true, rng.IntN(3) == 0
	case "last_man_standing":
		o.LastManStanding, o.WaitForAll = true, rng.IntN(2) == 0
		o.AutoTieBreaker = (o.WaitForAll || len(nodes)%2 == 0) && rng.IntN(2) == 0
	case "ffsplit", "lms":
		o.Device, nodes = &rules.Device{Host: servers[len(nodes)-1], Algorithm: rules.Algorithm(kind)}, nodes[:len(nodes)-1]
		o.WaitForAll = rng.IntN(5) == 0
	default:
		return rules.Rule{Name: rules.Name(kind)}
	}
	rng.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	if o.AutoTieBreaker || o.Device != nil {
		o.NodeOrder = nodes
		switch rng.IntN(4) {
		case 0:
			o.Highest = true
		case 1:
			o.TieBreakers = nodes[len(nodes)-1-rng.IntN(2):]
		}
	}
	return rules.Rule{Name: rules.Corosync, Corosync: o}
}
