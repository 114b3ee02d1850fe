package downtime

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A network is a model prepared for going through its states.
type network struct {
	model      *netsim.Model
	observer   *netsim.Observer
	down       []bool // by component: whether the observer has it down
	views      views
	sampleWork int
	intact     view // with nothing down
	whole      view // with only the components down that always are

	// risks are the components that are sometimes up and sometimes down, by falling odds.
	risks     []risk
	broken    []netsim.ID           // the components that are always down
	lists     map[int]*likelyStates // by the most states that were allowed
	omissions map[int]float64       // by the same: the probability of the other states
}

// A risk is a component that can fail. It is flipped when it is in its less likely state,
// which for nearly every component means down.
type risk struct {
	id netsim.ID
	netsim.Failure
	usuallyDown  bool
	odds         float64 // of being flipped, at most 1
	flip, unflip float64 // the rates of the two changes
}

func newNetwork(m *netsim.Model) *network {
	n := &network{model: m, sampleWork: sampleWork, observer: netsim.NewObserver(m), down: make([]bool, len(m.Components))}
	n.lists, n.omissions = map[int]*likelyStates{}, map[int]float64{}
	n.views = views{index: map[string]view{}, state: netsim.State{Reach: make([]quorum.Set, len(m.Servers()))}}
	n.intact = n.look()
	for id, c := range m.Components {
		switch f := c.Failure; {
		case f.Down >= 1:
			n.broken = append(n.broken, netsim.ID(id))
			n.toggle(netsim.ID(id))
		case f.Down > 0:
			mttf, mttr := f.MeanTimes()
			r := risk{id: netsim.ID(id), Failure: f, odds: f.Down / (1 - f.Down), flip: 1 / mttf, unflip: 1 / mttr}
			if r.odds > 1 {
				r.usuallyDown, r.odds, r.flip, r.unflip = true, 1/r.odds, r.unflip, r.flip
			}
			n.risks = append(n.risks, r)
		}
	}
	slices.SortStableFunc(n.risks, func(a, b risk) int { return cmp.Compare(b.odds, a.odds) })
	n.whole = n.look()
	return n
}

// toggle fails a component that is up, and repairs one that is down.
func (n *network) toggle(id netsim.ID) {
	if n.down[id] = !n.down[id]; n.down[id] {
		n.observer.Fail(id)
	} else {
		n.observer.Repair(id)
	}
}

func (n *network) toggleAll(ids []netsim.ID) {
	for _, id := range ids {
		n.toggle(id)
	}
}

// look returns the view of the present state.
func (n *network) look() view { return n.views.intern(n.observer.State()) }

// step is [rules.Voting.Step] on a view.
func (n *network) step(v *rules.Voting, before rules.Memory, to view) (outcome, rules.Memory) {
	d, after := v.Step(before, n.views.decode(to))
	return outcomeOf(d), after
}

// settled returns the outcome and the memory of the whole cluster.
func (n *network) settled(v *rules.Voting) (outcome, rules.Memory) {
	_, memory := n.step(v, v.Start(), n.intact)
	return n.step(v, memory, n.whole)
}

// exponential reports whether all times to failure and to repair are exponential.
func (n *network) exponential() bool {
	return !slices.ContainsFunc(n.risks, func(r risk) bool {
		return r.Uptime.Family != netsim.Exponential || r.Downtime.Family != netsim.Exponential
	})
}

// A view is the number of a [netsim.State]. Many states of the components look the same
// to the servers, and so share a view.
type view int32

// views numbers states, and keeps each in a few words.
type views struct {
	index   map[string]view
	encoded []string
	buffer  []byte
	clients []netsim.Client
	state   netsim.State // the result of decode
}

// intern returns the number of a state. Its encoding has two counts, and then pairs of
// words: parts, servers with the reach that they share, and clients merged by reach.
func (w *views) intern(s *netsim.State) view {
	b := w.buffer[:0]
	b = append(b, 0, byte(len(s.Parts)))
	pair := func(set quorum.Set, word uint64) {
		b = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, uint64(set)), word)
	}
	var live quorum.Set
	for _, part := range s.Parts {
		live |= part.Servers
		pair(part.Servers, math.Float64bits(part.Share))
	}
	for ; live != 0; b[0]++ {
		reach, alike := s.Reach[live.First()], quorum.Set(0)
		for server := range reach.Members() {
			if s.Reach[server] == reach {
				alike = alike.With(server)
			}
		}
		pair(alike, uint64(reach))
		live &^= alike
	}
	w.clients = w.clients[:0]
	for _, c := range s.Clients {
		if i := slices.IndexFunc(w.clients, func(seen netsim.Client) bool { return seen.Reach == c.Reach }); i >= 0 {
			w.clients[i].Share += c.Share
		} else {
			w.clients = append(w.clients, c)
		}
	}
	for _, c := range w.clients {
		pair(c.Reach, math.Float64bits(c.Share))
	}

	w.buffer = b
	number, known := w.index[string(b)]
	if !known {
		number, w.encoded = view(len(w.encoded)), append(w.encoded, string(b))
		w.index[w.encoded[number]] = number
	}
	return number
}

// decode returns the state of a view. The next call overwrites it.
func (w *views) decode(number view) *netsim.State {
	s, text := &w.state, w.encoded[number]
	reaches, parts := int(text[0]), int(text[1])
	clear(s.Reach)
	s.Parts, s.Clients = s.Parts[:0], s.Clients[:0]
	for i, rest := 0, text[2:]; rest != ""; i, rest = i+1, rest[16:] {
		set := quorum.Set(binary.LittleEndian.Uint64([]byte(rest[:8])))
		word := binary.LittleEndian.Uint64([]byte(rest[8:16]))
		switch {
		case i < parts:
			s.Parts = append(s.Parts, netsim.Part{Servers: set, Share: math.Float64frombits(word)})
		case i < parts+reaches:
			for server := range set.Members() {
				s.Reach[server] = quorum.Set(word)
			}
		default:
			s.Clients = append(s.Clients, netsim.Client{Reach: set, Share: math.Float64frombits(word)})
		}
	}
	return s
}
