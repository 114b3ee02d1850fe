package downtime

import (
	"context"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/rules"
)

// episodes are sequences of views, each of which begins after the cluster was whole. They
// do not depend on the votes.
type episodes struct {
	spells  []spell
	starts  []int32 // the first spell of each episode
	toggles []netsim.ID
}

// A spell is a stay in one view.
type spell struct {
	view view
	// toggled is the end of the spell's entries in toggles: the components that changed
	// since the spell before, or for an episode's first spell those that are down.
	toggled int32
	time    float64
}

func (e *episodes) begin() { e.starts = append(e.starts, int32(len(e.spells))) }

// add appends a spell to the last episode, after the toggles that lead to it.
func (e *episodes) add(w view, time float64) {
	e.spells = append(e.spells, spell{w, int32(len(e.toggles)), time})
}

// extend is like add, but lengthens the last spell if that has the same view.
func (e *episodes) extend(w view, time float64) {
	if last := len(e.spells) - 1; last >= int(e.starts[len(e.starts)-1]) && e.spells[last].view == w {
		e.spells[last].time += time
	} else {
		e.add(w, time)
	}
}

// bounds returns the range of an episode's spells.
func (e *episodes) bounds(i int) (from, to int) {
	if i+1 < len(e.starts) {
		return int(e.starts[i]), int(e.starts[i+1])
	}
	return int(e.starts[i]), len(e.spells)
}

// timeByView returns the views of the spells, the likeliest first, with their times
// multiplied by scale.
func (e *episodes) timeByView(views int, scale float64) []viewTime {
	times := make([]float64, views)
	for _, spell := range e.spells {
		times[spell.view] += spell.time * scale
	}
	return likeliestFirst(times)
}

// play tells the outcome of each spell, until visit returns false.
func (n *network) play(e *episodes, v *rules.Voting, remembers bool, visit func(episode, spell int, o outcome) bool) {
	start := v.Start()
	if remembers {
		_, start = n.settled(v)
	}
	for i := range e.starts {
		memory := start
		for j, end := e.bounds(i); j < end; j++ {
			o, after := n.step(v, memory, e.spells[j].view)
			if remembers {
				memory = after
			}
			if !visit(i, j, o) {
				return
			}
		}
	}
}

// outagesOf returns the outages in some episodes, with their times multiplied by scale.
func (n *network) outagesOf(e *episodes, v *rules.Voting, remembers bool, scale float64) func(outageVisitor) {
	return func(visit outageVisitor) {
		var down, blamed []netsim.ID
		applied, continues := 0, false
		n.play(e, v, remembers, func(episode, i int, o outcome) bool {
			if i == int(e.starts[episode]) {
				down, continues = append(down[:0], n.broken...), false
			}
			s := e.spells[i]
			for ; applied < int(s.toggled); applied++ {
				down = toggled(down, e.toggles[applied])
			}
			if !o.serves && !continues {
				blamed = append(blamed[:0], down...)
			}
			if continues = !o.serves && remembers; !o.serves && s.time > 0 {
				visit(blamed, s.time*scale)
			}
			return true
		})
	}
}

// measureLog replays the log.
func (e *Evaluator) measureLog(ctx context.Context, v *rules.Voting) (measurement, error) {
	est, err := e.Table(ctx)
	if err == nil {
		err = e.readLog(ctx)
	}
	if err != nil {
		return measurement{}, err
	}
	var t tally
	remembers := e.cluster.Remembers()
	e.network.play(e.replay, v, remembers, func(_, i int, o outcome) bool {
		t.add(o, e.replay.spells[i].time)
		return true
	})
	f := t.figures(netsim.Replay, 0)
	// The replay does without the table's correction for a short record.
	origin, _, _ := strings.Cut(est.Summary, ", epsilon ")
	f.Summary = strings.TrimSuffix(origin, ", replayed over the model") + ", replayed in its own order"
	f.Resolution, f.Warnings = est.Resolution, slices.Clone(est.Warnings)
	if logged := e.source.Log.Servers(); len(logged) < len(e.cluster.Model().Servers()) {
		unlogged := slices.DeleteFunc(e.cluster.Model().Servers(), func(name string) bool { return slices.Contains(logged, name) })
		f.Warnings = append(f.Warnings, "the log does not cover "+input.List(unlogged)+", which is taken never to have failed")
	}
	return measurement{Figures: f, outages: e.network.outagesOf(e.replay, v, remembers, 1)}, nil
}

// readLog turns the log into one episode, whose times add up to 1.
func (e *Evaluator) readLog(ctx context.Context) error {
	if e.replay != nil {
		return nil
	}
	ids, err := e.loggedComponents()
	if err != nil {
		return err
	}
	n, replay := e.network, &episodes{}
	defer func() { n.toggleAll(replay.toggles) }()
	window, _ := e.source.Log.Window()
	replay.begin()
	for s := range e.source.Log.Stretches() {
		if len(replay.spells)%cancelInterval == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, id := range slices.Concat(s.Failed, s.Repaired) {
			n.toggle(ids[id])
			replay.toggles = append(replay.toggles, ids[id])
		}
		replay.add(n.look(), s.Length/window)
	}
	e.replay = replay
	return nil
}

// loggedComponents returns the cluster's ID for each of the log's. The two differ if the
// host of a quorum device was added.
func (e *Evaluator) loggedComponents() ([]netsim.ID, error) {
	names := e.source.Log.Servers()
	if m := e.source.Log.Model(); m != nil {
		names = nil
		for _, c := range m.Components {
			names = append(names, c.Name)
		}
	}
	byName := map[string]netsim.ID{}
	for id, c := range e.cluster.Model().Components {
		byName[c.Name] = netsim.ID(id)
	}
	ids := make([]netsim.ID, len(names))
	for i, name := range names {
		id, found := byName[name]
		if !found {
			return nil, input.Invalidf("the log has the component %q, which the cluster lacks", name)
		}
		ids[i] = id
	}
	return ids, nil
}
