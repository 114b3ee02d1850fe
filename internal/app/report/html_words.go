package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"quorate"
	"quorate/analysis/latency"
	"quorate/rules"
)

// products holds each rule's product, and its rule in plain words. docs/rules.md is exact.
var products = map[rules.Name]struct{ name, rule string }{
	rules.Majority:  {"Majority voting", "The cluster serves while a connected group of its servers holds over half of the votes. That is the textbook's rule, and a real product may decide otherwise."},
	rules.Etcd:      {"etcd", "etcd serves while a voting member reaches over half of the voters, itself included."},
	rules.ZooKeeper: {"ZooKeeper", "ZooKeeper serves while a voting server reaches over half of the votes, its own included."},
	rules.MongoDB:   {"MongoDB", "MongoDB takes majority writes while its primary reaches over half of the voters, itself included, and enough of those that hold data."},
	rules.Corosync:  {"Corosync", "Corosync serves while nodes that all reach each other hold over half of the votes."},
	rules.Galera:    {"Galera", "Galera serves while a connected group holds over half of the votes of the last group that served, so the order of failures matters."},
}

func productName(rule rules.Name) string { return products[cmp.Or(rule, rules.Majority)].name }

// ruleSentences explains a rule, with those of its options that change who serves.
func ruleSentences(rule rules.Name, options map[string]string) []string {
	text := []string{products[cmp.Or(rule, rules.Majority)].rule}
	if options["groups"] != "" {
		text[0] = "ZooKeeper, with groups, serves while a voting server reaches over half of the votes in over half of the groups. The groups are " + Name(options["groups"]) + "."
	}
	for _, o := range []struct{ key, meaning string }{
		{"two_node", "one node is enough, so fencing must decide when the two are cut apart"},
		{"wait_for_all", "all nodes must meet at the start, and after any loss of quorum"},
		{"auto_tie_breaker", "exactly half is enough for the side that has a chosen node"},
		{"last_man_standing", "fewer votes are needed a while after each failure"},
	} {
		if options[o.key] == "true" {
			text = append(text, fmt.Sprintf("With %s, %s.", o.key, o.meaning))
		}
	}
	if expected := options["expected_votes"]; expected != "" {
		text = append(text, fmt.Sprintf("The total of the votes is set to %s.", expected))
	}
	if host := options["device_host"]; host != "" {
		text = append(text, fmt.Sprintf("A quorum device on %s (%s) gives further votes to one side of a split.", Name(host), options["device"]))
	}
	return text
}

// mostNamed is the most names that a sentence lists.
const mostNamed = 4

// inWords joins names as a sentence does, as in "a, b or c", and cuts a long list short.
func inWords(names []string, conjunction string) string {
	if len(names) > mostNamed {
		names = append(names[:mostNamed-1:mostNamed-1], Count(len(names)-mostNamed+1, "other"))
	}
	if last := len(names) - 1; last > 0 {
		return joinNames(names[:last], ", ") + " " + conjunction + " " + Name(names[last])
	}
	return joinNames(names, "")
}

// votesInWords returns an instruction such as "give 2 votes to a and 1 to each other
// server", or false if the votes are too varied for a short one. It leaves out the host of
// a quorum device.
func votesInWords(a quorate.Assignment, device string) (string, bool) {
	holders := map[int64][]string{}
	for i, name := range a.Servers {
		if name != device {
			holders[a.Votes[i]] = append(holders[a.Votes[i]], name)
		}
	}
	// The most common number goes last, and needs no names.
	numbers := slices.SortedFunc(maps.Keys(holders), func(a, b int64) int {
		return cmp.Or(len(holders[a])-len(holders[b]), cmp.Compare(b, a))
	})
	var parts []string
	named := 0
	for i, n := range numbers {
		amount, to := strconv.FormatInt(n, 10), inWords(holders[n], "and")
		switch {
		case i == 0 && n == 0:
			amount = "no vote"
		case i == 0:
			amount = Count(int(n), "vote")
		case n == 0:
			amount = "none"
		}
		switch many := len(holders[n]) > 1; {
		case len(numbers) == 1:
			to = "each server"
		case i == len(numbers)-1 && many:
			to = "each other server"
		case many && n > 0:
			amount += " each"
			fallthrough
		default:
			named += len(holders[n])
		}
		parts = append(parts, amount+" to "+to)
	}
	if named > mostNamed || len(parts) > 3 {
		return "", false
	}
	last := len(parts) - 1
	if last > 0 {
		parts[last] = "and " + parts[last]
	}
	return "give " + strings.Join(parts, ", "), true
}

// smallChange is the share of a downtime under which two rounded figures would misstate a change.
const smallChange = 0.1

// change says what happens to the downtime, as in "cuts the downtime from about 3 hours to
// 5 minutes a year".
func (r rounding) change(from, to float64) string {
	verb := "cuts"
	if to > from {
		verb = "raises"
	}
	switch share := math.Abs(to-from) / from; {
	case share >= smallChange && r.downtime(from) != r.downtime(to):
		return fmt.Sprintf("%s the downtime from %s to %s a year", verb, r.about(from), r.downtime(to))
	case share >= 0.005 && !r.least.hides(from):
		return fmt.Sprintf("%s the downtime by %s, to %s a year", verb, wholePercent(share), r.about(to))
	}
	return fmt.Sprintf("leaves the downtime at %s a year", r.about(to))
}

// downFor completes "the cluster is".
func (r rounding) downFor(unavailability float64) string {
	if r.downtime(unavailability) == "none" {
		return "never down"
	}
	return "down " + r.about(unavailability) + " a year"
}

// roundMilliseconds returns a latency to two digits, or to the millisecond.
func roundMilliseconds(ms float64) string {
	switch {
	case ms >= 10:
		return fmt.Sprintf("%.0f ms", ms)
	case ms == 0: // the model gives no round trip within a site
		return "almost no time"
	}
	return strconv.FormatFloat(significant(ms, 2), 'f', -1, 64) + " ms"
}

// latencySentences is [LatencySentences] in plainer words and rounder figures.
func latencySentences(r *latency.Report) []string {
	text := []string{fmt.Sprintf("With everything up and %s as the leader, a write is confirmed in %s.", Name(r.Leader), roundMilliseconds(r.MS))}
	if w := r.Worst; w != nil {
		text = append(text, fmt.Sprintf("The failure that slows it most is that of %s: it then takes %s, led by %s.", Name(w.Fails), roundMilliseconds(w.MS), Name(w.Leader)))
	} else if len(r.Fatal) == 0 {
		text = append(text, "No single failure slows it.")
	}
	if len(r.Clients) > 0 {
		text = append(text, fmt.Sprintf("With the way to the leader and back, clients wait %s on average.", roundMilliseconds(r.ClientMS)))
	}
	return append(text, fmt.Sprintf("Source of the round trips: %s.", Name(r.Source)))
}
