package lab

import (
	"strings"

	"quorate/internal/testkit"
)

// Etcd is an etcd cluster in a lab.
type Etcd struct {
	lab     *Lab
	members []string
}

// NewEtcd starts a new cluster in which each of the named hosts is a voter.
func NewEtcd(l *Lab, members ...string) *Etcd {
	l.tb.Helper()
	testkit.Need(l.tb, "etcd")
	testkit.Need(l.tb, "etcdctl")
	e := &Etcd{lab: l, members: members}
	for _, name := range members {
		e.Start(name)
	}
	return e
}

// Endpoint returns the URL at which a member serves clients.
func (e *Etcd) Endpoint(member string) string {
	return "http://" + e.lab.Host(member).Address + ":2379"
}

func (e *Etcd) peerURL(member string) string { return "http://" + e.lab.Host(member).Address + ":2380" }

// Start starts a member with the data that it has.
func (e *Etcd) Start(member string) { e.start(member, "new") }

// Rejoin starts a member that was removed and added again, with an empty data directory.
func (e *Etcd) Rejoin(member string) {
	h := e.lab.Host(member)
	h.Crash()
	h.MustShell("rm -r /run/etcd")
	e.start(member, "existing")
}

func (e *Etcd) start(member, state string) {
	var cluster []string
	for _, name := range e.members {
		cluster = append(cluster, name+"="+e.peerURL(name))
	}
	// The data is in memory, since a slow disk would set off elections.
	e.lab.Host(member).Start("etcd", "--name", member, "--data-dir", "/run/etcd", "--pre-vote",
		"--listen-peer-urls", e.peerURL(member), "--initial-advertise-peer-urls", e.peerURL(member),
		"--listen-client-urls", e.Endpoint(member), "--advertise-client-urls", e.Endpoint(member),
		"--initial-cluster", strings.Join(cluster, ","), "--initial-cluster-state", state)
}

// Ctl runs etcdctl on a member's host, against that member.
func (e *Etcd) Ctl(member string, args ...string) (string, error) {
	return e.lab.Host(member).Run(append([]string{"etcdctl", "--endpoints", e.Endpoint(member), "--command-timeout", "2s"}, args...)...)
}

// Serves reports whether a client of a member can write.
func (e *Etcd) Serves(member string) bool {
	_, err := e.Ctl(member, "put", "probe", member)
	return err == nil
}

// Leads reports whether a member takes itself for the leader.
func (e *Etcd) Leads(member string) bool {
	status, err := e.Ctl(member, "endpoint", "status", "-w", "fields")
	return err == nil && Value(status, `"Leader" :`) == Value(status, `"MemberID" :`)
}
