package lab

import (
	"quorate/internal/testkit"
)

// Corosync is a Corosync cluster in a lab.
type Corosync struct {
	lab   *Lab
	nodes []string
}

// NewCorosync gives the named hosts a corosync.conf, and starts Corosync on them.
func NewCorosync(l *Lab, config string, nodes ...string) *Corosync {
	l.tb.Helper()
	testkit.Need(l.tb, "corosync")
	c := &Corosync{lab: l, nodes: nodes}
	for _, name := range nodes {
		l.Host(name).MustShell("mkdir etc lib; mount --bind etc /etc/corosync; mount --bind lib /var/lib/corosync")
	}
	c.Install(config)
	for _, name := range nodes {
		c.Start(name)
	}
	return c
}

// Install writes a corosync.conf on every node. Running nodes do not read it by themselves.
func (c *Corosync) Install(config string) {
	for _, name := range c.nodes {
		c.lab.Host(name).Write("etc/corosync.conf", config+"\nlogging {\nto_stderr: yes\nto_syslog: no\ntimestamp: on\n}\n")
	}
}

// Start starts Corosync on a node.
func (c *Corosync) Start(node string) { c.lab.Host(node).Start("corosync", "-f") }

// Status returns what a node says of its quorum.
func (c *Corosync) Status(node string) string {
	output, _ := c.lab.Host(node).Run("corosync-quorumtool", "-s") // it fails on a node with no quorum
	return output
}

// Serves reports whether a node is quorate.
func (c *Corosync) Serves(node string) bool { return Value(c.Status(node), "Quorate:") == "Yes" }
