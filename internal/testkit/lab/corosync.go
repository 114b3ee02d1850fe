package lab

import (
	"strings"

	"quorate/internal/testkit"
)

// DeviceHost is the name of the host that serves a Corosync cluster's quorum device.
const DeviceHost = "q"

// Corosync is a Corosync cluster in a lab.
type Corosync struct {
	lab    *Lab
	nodes  []string
	device bool
}

// NewCorosync gives the named hosts a corosync.conf, and starts Corosync on them. If the
// file has a quorum device, the lab must also have the host [DeviceHost].
func NewCorosync(l *Lab, config string, nodes ...string) *Corosync {
	l.tb.Helper()
	testkit.Need(l.tb, "corosync")
	c := &Corosync{lab: l, nodes: nodes}
	for _, name := range nodes {
		l.Host(name).MustShell("mkdir etc lib; mount --bind etc /etc/corosync; mount --bind lib /var/lib/corosync")
	}
	if c.Install(config); c.device {
		c.StartArbiter(DeviceHost)
	}
	for _, name := range nodes {
		c.Start(name)
	}
	return c
}

// Install writes a corosync.conf on every node, with logs for the test to show and no
// certificates for any device. Running nodes do not read it by themselves.
func (c *Corosync) Install(config string) {
	config += "\nlogging {\nto_stderr: yes\nto_syslog: no\ntimestamp: on\n}\n"
	if c.device = strings.Contains(config, "device {"); c.device {
		testkit.Need(c.lab.tb, "corosync-qnetd")
		testkit.Need(c.lab.tb, "corosync-qdevice")
		config += "quorum {\ndevice {\nnet {\ntls: off\n}\n}\n}\n"
	}
	for _, name := range c.nodes {
		c.lab.Host(name).Write("etc/corosync.conf", config)
	}
}

// Start starts Corosync on a node, or the server of the quorum device on its host.
func (c *Corosync) Start(name string) {
	if name == DeviceHost {
		c.StartArbiter(name)
		return
	}
	c.lab.Host(name).Start("corosync", "-f")
	if c.device {
		c.StartDevice(name)
	}
}

// StartArbiter starts the server of a quorum device on any host.
func (c *Corosync) StartArbiter(host string) {
	c.lab.Host(host).Start("sh", "-c", "mkdir -p /run/corosync-qnetd; exec corosync-qnetd -f -s off")
}

// StartDevice starts a node's client of the quorum device, as soon as Corosync is ready,
// and again whenever it ends, until [Corosync.StopDevice].
func (c *Corosync) StartDevice(node string) {
	c.lab.Host(node).Start("sh", "-c", "mkdir -p /run/corosync-qdevice; rm -f stopped; until [ -e stopped ]; do corosync-qdevice -f; sleep 1; done; rm stopped")
}

// StopDevice stops a node's client of the quorum device cleanly.
func (c *Corosync) StopDevice(node string) {
	c.lab.Host(node).MustShell("touch stopped; while [ -e stopped ]; do corosync-qdevice-tool -H || true; sleep 1; done")
}

// Status returns what a node says of its quorum.
func (c *Corosync) Status(node string) string {
	output, _ := c.lab.Host(node).Run("timeout", "10", "corosync-quorumtool", "-s") // it fails on a node with no quorum
	return output
}

// Serves reports whether a node is quorate.
func (c *Corosync) Serves(node string) bool { return Value(c.Status(node), "Quorate:") == "Yes" }
