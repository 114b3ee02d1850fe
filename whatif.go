package quorate

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

// An Outcome is the state of a cluster after some components have failed.
type Outcome struct {
	Failed  []string `json:"failed"`
	Quorate bool     `json:"quorate"`
	// Needed is the number of votes that make a quorum, out of Total.
	Needed int64 `json:"needed"`
	Total  int64 `json:"total"`
	// Groups are the live servers by connected part, with the most votes first.
	Groups []Side `json:"groups"`
	// Down lists the servers that failed, by themselves or with a domain.
	Down     []string `json:"down"`
	Warnings []string `json:"-"`
}

// A Side is the live servers in one connected part of the network.
type Side struct {
	Servers []string `json:"servers"`
	Votes   int64    `json:"votes"`
	// Clients is the share of the demand in the part; 1 if the model has no clients.
	Clients float64 `json:"clients"`
}

// WhatIf says what is left when exactly the named components fail. Each entry of
// failed is a name, or several parted by commas. It needs no failure figures. Nil
// votes mean the same as to [Evaluate].
func WhatIf(in *Input, votes quorum.Votes, failed []string) (*Outcome, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	votes, warnings, err := in.votesOrDefault(votes)
	if err != nil {
		return nil, err
	}
	m, servers := in.network(), in.Servers()
	o := &Outcome{Needed: quorum.Threshold(votes.Total()), Total: votes.Total(), Groups: []Side{}, Warnings: warnings}
	network := netsim.NewConnectivity(m)
	for _, list := range failed {
		ids, err := m.LookupList(list)
		if err != nil {
			return nil, fmt.Errorf("EvalOptions.Fail: %w", err)
		}
		for _, id := range ids {
			if name := m.Components[id].Name; !slices.Contains(o.Failed, name) {
				o.Failed = append(o.Failed, name)
				network.Fail(id)
			}
		}
	}
	down := quorum.All(len(servers))
	for _, part := range network.Parts() {
		o.Groups = append(o.Groups, Side{Servers: part.Servers.Names(servers), Votes: votes.Of(part.Servers), Clients: part.Share})
		o.Quorate = o.Quorate || votes.Wins(part.Servers)
		down &^= part.Servers
	}
	slices.SortStableFunc(o.Groups, func(a, b Side) int { return cmp.Compare(b.Votes, a.Votes) })
	o.Down = down.Names(servers)
	return o, nil
}
