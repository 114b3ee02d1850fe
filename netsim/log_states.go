package netsim

import (
	"cmp"
	"iter"
	"slices"
)

// A Stretch is a span of a log's window in which no component fails or is repaired.
//
// Its IDs are those of [Log.Model], or the numbers of the servers if there is no model.
type Stretch struct {
	// Start is the time since the start of the window. It and Length are in seconds if
	// the log has dates, and otherwise in the log's own unit; see [Log.Window].
	Start, Length float64
	// Failed and Repaired list the components that changed, all at once, at Start. In
	// the first stretch, Failed lists those that were down when the window began.
	Failed, Repaired []ID
	// Down lists the components that are down in their own right, in ascending order.
	// It does not include the members of a domain that is down.
	Down []ID
	// Parts are the connected parts of the network that hold a live server.
	Parts []Part
}

// Window returns the length of the log's window, which is the sum of the lengths of its
// stretches. If the log is dated the unit is seconds, and otherwise it is unknown.
func (l *Log) Window() (length float64, dated bool) {
	if l.check() != nil {
		return 0, false
	}
	return l.record.Until - l.record.From, l.record.Clock.Dated()
}

// Stretches yields the states of the network in order of time, as they were logged and
// without the correction of [LogOptions.Epsilon]. The stretches cover the window, and
// each has a length above 0. The slices of one are overwritten by the next.
func (l *Log) Stretches() iter.Seq[Stretch] {
	return func(yield func(Stretch) bool) {
		if l.check() != nil {
			return
		}
		network := NewConnectivity(l.model)
		for s := range l.sweep(l.record.From, l.record.Until) {
			for _, id := range s.Failed {
				network.Fail(id)
			}
			for _, id := range s.Repaired {
				network.Repair(id)
			}
			if s.Parts = network.Parts(); !yield(s) {
				return
			}
		}
	}
}

// sweep yields the stretches between two times, without their Parts.
func (l *Log) sweep(from, until float64) iter.Seq[Stretch] {
	return func(yield func(Stretch) bool) {
		var s Stretch
		pending := l.transitions(from, until)
		for now := from; now < until; {
			s.Failed, s.Repaired = s.Failed[:0], s.Repaired[:0]
			for ; len(pending) > 0 && pending[0].time == now; pending = pending[1:] {
				id := pending[0].id
				at, _ := slices.BinarySearch(s.Down, id)
				if pending[0].fails {
					s.Failed, s.Down = append(s.Failed, id), slices.Insert(s.Down, at, id)
				} else {
					s.Repaired, s.Down = append(s.Repaired, id), slices.Delete(s.Down, at, at+1)
				}
			}
			next := until
			if len(pending) > 0 {
				next = pending[0].time
			}
			if s.Start, s.Length = now-from, next-now; !yield(s) {
				return
			}
			now = next
		}
	}
}

// A logTransition is the start or the end of an outage.
type logTransition struct {
	time  float64
	id    ID
	fails bool
}

// transitions returns the starts and ends of the outages, cut to a window, by time and
// then by component. One component's outages never touch, so it changes at most once
// at any time.
func (l *Log) transitions(from, until float64) []logTransition {
	transitions := make([]logTransition, 0, 2*l.count(from, until))
	for id, list := range l.outages {
		for _, o := range list {
			if o.Start < until && o.End > from {
				transitions = append(transitions,
					logTransition{max(o.Start, from), ID(id), true}, logTransition{min(o.End, until), ID(id), false})
			}
		}
	}
	slices.SortFunc(transitions, func(a, b logTransition) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.id, b.id)) })
	return transitions
}
