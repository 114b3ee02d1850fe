package rooms

import (
	"context"
	"fmt"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// fewVoters is the largest limit on voters for which each choice of them is solved.
	fewVoters = 9
	// mostChoices keeps that within a few seconds.
	mostChoices = 2000
)

// chooseVoters solves a model with a small limit on voters exactly. It returns nil where
// that would take too long, or where the requirements tell the servers of a room apart.
//
// If a voter is less reliable than a server of its room without a vote, then handing its
// votes over loses nothing, unless it is a king. So only the number of voters in each
// room has to be chosen, and each choice leaves a problem of a few servers.
func chooseVoters(ctx context.Context, m *netsim.Model, rooms []room, o Options) (quorum.Votes, error) {
	r, g, n := o.Requirements, m.Graph(), len(m.Servers())
	if r.MaxVoters == 0 || r.MaxVoters > min(fewVoters, n) || !symmetric(r, rooms) {
		return nil, nil
	}
	choices := voterChoices(rooms, r.MaxVoters)
	if len(choices) > mostChoices {
		return nil, nil
	}
	for king := range n {
		choices = append(choices, []int{king})
	}
	var best quorum.Votes
	var least float64
	for _, voters := range choices {
		votes, down, settled, err := solveAmong(ctx, g, voters, o)
		if err != nil || !settled {
			return nil, err
		}
		if votes == nil || best != nil && down >= least {
			continue
		}
		best, least = make(quorum.Votes, n), down
		for i, server := range voters {
			best[server] = votes[i]
		}
		if o.Progress != nil {
			o.Progress(least, 1)
		}
	}
	return best, nil
}

// voterChoices returns the ways to take some servers from the fronts of the rooms. It
// stops once it has more than mostChoices.
func voterChoices(rooms []room, count int) (choices [][]int) {
	if count == 0 {
		return [][]int{nil}
	}
	if len(rooms) == 0 {
		return nil
	}
	for taken := min(count, len(rooms[0])); taken >= 0 && len(choices) <= mostChoices; taken-- {
		for _, rest := range voterChoices(rooms[1:], count-taken) {
			choices = append(choices, slices.Concat(rooms[0][:taken], rest))
		}
	}
	return choices
}

// solveAmong returns the best votes for some servers when no others vote, or nil if none
// are allowed. It reports whether that is proved, on an exact table.
func solveAmong(ctx context.Context, g *netsim.Graph, voters []int, o Options) (_ quorum.Votes, down float64, settled bool, _ error) {
	small, _ := withServers(g, voters)
	est, err := netsim.Partitions(ctx, small, netsim.Options{})
	if err != nil || est.Method != netsim.Exact {
		return nil, 0, false, err
	}
	r := formulate.Requirements{MaxVote: o.Requirements.MaxVote, MaxTotal: o.Requirements.MaxTotal}
	for _, s := range o.Requirements.Survive {
		seen := formulate.Scenario{Name: s.Name}
		for _, group := range s.Groups {
			var among quorum.Set
			for i, server := range voters {
				if group.Has(server) {
					among = among.With(i)
				}
			}
			if among != 0 {
				seen.Groups = append(seen.Groups, among)
			}
		}
		r.Survive = append(r.Survive, seen)
	}
	p, err := formulate.New(est.Table, r)
	if err != nil {
		return nil, 0, false, err
	}
	found, err := o.Backend.Solve(ctx, p)
	if err != nil || found.Status != backends.Optimal {
		return nil, 0, found.Status == backends.Infeasible, err
	}
	return found.Votes, est.Table.Score(found.Votes).Unavailability, true, nil
}

// symmetric reports whether the requirements stay the same when two servers of a room
// change places.
func symmetric(r formulate.Requirements, rooms []room) bool {
	if len(r.Fixed) > 0 || r.Leaders != nil {
		return false
	}
	key := func(s formulate.Scenario, a, b int) string {
		groups := slices.Clone(s.Groups)
		for i, group := range groups {
			if group.Has(a) != group.Has(b) {
				groups[i] ^= quorum.SetOf(a, b)
			}
		}
		slices.Sort(groups)
		return fmt.Sprint(groups)
	}
	known := map[string]bool{}
	for _, s := range r.Survive {
		known[key(s, 0, 0)] = true
	}
	for _, room := range rooms {
		for i := 1; i < len(room); i++ {
			if slices.ContainsFunc(r.Survive, func(s formulate.Scenario) bool { return !known[key(s, room[i-1], room[i])] }) {
				return false
			}
		}
	}
	return true
}
