package lab_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"quorate/export"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
	"quorate/rules"
)

// The cluster goes through the exported steps. It must then count as the new file says,
// and a node that had no quorum alone must have one.
func TestLabCorosyncChangesItsOptions(t *testing.T) {
	t.Parallel()
	deviceOn := func(host string, algorithm rules.Algorithm) rules.CorosyncOptions {
		return rules.CorosyncOptions{Device: &rules.Device{Host: host, Algorithm: algorithm}}
	}
	for _, test := range []struct {
		name          string
		from, to      quorum.Votes
		before, after rules.CorosyncOptions
		// counts are the expected votes, the votes held and the quorum, after the change.
		counts, survivors string
	}{
		{"two-node-to-device", quorum.Votes{1, 1}, quorum.Votes{1, 1}, rules.CorosyncOptions{TwoNode: true, WaitForAll: true}, withDevice(rules.FFSplit), "3 3 2", "b"},
		{"tie-breaker", quorum.Votes{2, 1, 1, 1}, quorum.Votes{1, 1, 1, 1}, rules.CorosyncOptions{}, rules.CorosyncOptions{AutoTieBreaker: true, TieBreakers: []string{"b"}}, "4 4 3", "b c"},
		{"ffsplit-to-lms-elsewhere", quorum.Votes{1, 1, 1, 1}, quorum.Votes{1, 1, 1, 1}, withDevice(rules.FFSplit), deviceOn("r", rules.LMS), "7 7 4", "b"},
		{"lms-to-ffsplit", quorum.Votes{1, 1, 1, 1}, quorum.Votes{1, 1, 1, 1}, withDevice(rules.LMS), withDevice(rules.FFSplit), "5 5 3", "b c"},
		{"node-to-device", quorum.Votes{1, 1, 1, 1}, quorum.Votes{1, 1, 1, 0}, rules.CorosyncOptions{}, deviceOn("d", rules.LMS), "5 5 3", "b"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			if len(test.from) > 2 {
				onlyInFullLab(t)
			}
			nodes := hostNames(len(test.from))
			file := func(votes quorum.Votes, options rules.CorosyncOptions, today *export.Config) *export.Plan {
				return plan(t, export.Change{Target: export.Corosync, Servers: nodes, Votes: votes, Rule: rules.Rule{Name: rules.Corosync, Corosync: options}, Config: today})
			}
			today := file(test.from, test.before, nil).Text
			r := &running{t: t, lab: lab.New(t, append(slices.Clone(nodes), lab.DeviceHost, "r")...), nodes: nodes}
			r.Corosync = lab.NewCorosync(r.lab, today, nodes...)
			r.awaitWhole(test.before.Device != nil)

			change := file(test.to, test.after, readConfig(t, today))
			for _, step := range change.Steps[:len(change.Steps)-1] {
				text := file(step.Votes, test.before, nil).Text
				if strings.HasPrefix(step.Action, "Stop Corosync on") {
					r.lab.Host(test.after.Device.Host).Crash()
					r.nodes = nodes[:len(nodes)-1]
					text = plan(t, export.Change{Target: export.Corosync, Servers: r.nodes, Votes: step.Votes[:len(r.nodes)]}).Text
				}
				r.reload(text)
				r.awaitCounts(fmt.Sprint(step.Votes.Total(), step.Votes.Total(), quorum.Threshold(step.Votes.Total())))
			}
			r.finish(change, test.after.Device)
			r.awaitCounts(test.counts)
			r.awaitWhole(test.after.Device != nil)

			// What Corosync itself prints must read as the new rule. It does not name the host.
			rule, err := readConfig(t, r.Status("b")).Rule(r.nodes)
			if want := (rules.Rule{Name: rules.Corosync, Corosync: test.after}); err != nil || rule.Corosync.AutoTieBreaker != test.after.AutoTieBreaker ||
				test.after.Device != nil && rule.Corosync.Device.Algorithm != test.after.Device.Algorithm {
				t.Errorf("the status reads as %v (%v), want %v", rule, err, want)
			}
			survivors := strings.Fields(test.survivors)
			for _, node := range r.nodes {
				if !slices.Contains(survivors, node) {
					r.lab.Host(node).Crash()
				}
			}
			lab.Await(t, "the survivors", fmt.Sprint(len(survivors), " Yes"), func() string { return r.values("b", "Nodes:", "Quorate:") })
		})
	}
}

// A running is a Corosync cluster whose steps are being carried out.
type running struct {
	*lab.Corosync
	t     *testing.T
	lab   *lab.Lab
	nodes []string
}

// values returns some values of a node's status, all from the same answer.
func (r *running) values(node string, keys ...string) string {
	status, values := r.Status(node), make([]string, len(keys))
	for i, key := range keys {
		values[i] = lab.Value(status, key)
	}
	return strings.Join(values, " ")
}

func (r *running) awaitCounts(want string) {
	r.t.Helper()
	for _, node := range r.nodes {
		lab.Await(r.t, "the counts of "+node, want, func() string { return r.values(node, "Expected votes:", "Total votes:", "Quorum:") })
	}
}

// awaitWhole waits until the nodes all meet and have quorum, and any device votes for each.
func (r *running) awaitWhole(device bool) {
	r.t.Helper()
	for _, node := range r.nodes {
		lab.Await(r.t, "the ring of "+node, fmt.Sprint(len(r.nodes), " Yes ", device), func() string {
			return fmt.Sprint(r.values(node, "Nodes:", "Quorate:"), " ", strings.Count(r.Status(node), " A,V,") == len(r.nodes))
		})
	}
}

func (r *running) reload(config string) {
	r.Install(config)
	r.lab.Host(r.nodes[0]).MustShell("corosync-cfgtool -R")
}

// finish does what the last step says, as far as its words ask for each thing.
func (r *running) finish(change *export.Plan, device *rules.Device) {
	says := func(words string) bool { return strings.Contains(change.Steps[len(change.Steps)-1].Action, words) }
	each := func(words string, do func(node string)) {
		for _, node := range r.nodes {
			if says(words) {
				do(node)
			}
		}
	}
	if says("Run corosync-qnetd") {
		r.StartArbiter(device.Host)
	}
	each("stop corosync-qdevice on every node", r.StopDevice)
	if says("corosync-cfgtool -R") {
		r.reload(change.Text)
	}
	awaitServing(r.t, r, r.nodes, r.nodes...)
	each("start corosync-qdevice on every node", r.StartDevice)
	each("restart Corosync on one node at a time", func(node string) {
		r.lab.Host(node).Crash()
		r.Start(node)
		r.awaitWhole(false)
	})
}
