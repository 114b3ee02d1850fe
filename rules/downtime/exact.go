package downtime

import (
	"context"
	"fmt"

	"quorate/netsim"
	"quorate/rules"
)

// A precision is the share of the downtime that an exact method aims to leave out at most.
type precision float64

const (
	fine   precision = 1e-4
	coarse precision = 3e-3 // enough to compare votes, and to rank causes

	// tolerable is the share that may be left out if the aim is out of reach. Sampling
	// does no better than this.
	tolerable = 0.02
	// costly is the work, of about 50 ms, beyond which a figure that leaves out half of that
	// share is not refined. The next would take at least five times as long.
	costly = 150_000
	// roundingError is the share of the downtime below which nothing counts as left out.
	roundingError = 1e-9
)

// Nothing is left out for up to exactRisks components that can fail, or under a rule with
// memory exactChainRisks.
const exactRisks, exactChainRisks = 20, 10

// The exact methods list ever more states, until they leave out little enough.
var (
	stateLimits      = []int{1 << 8, 1 << 12, 1 << 16, 1 << 20}
	chainStateLimits = []int{1 << 7, 1 << 9, 1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14}
)

// exact measures the downtime on the likeliest states, and also returns the lists of them
// that it tried.
func (n *network) exact(ctx context.Context, v *rules.Voting, remembers bool, goal precision) (measurement, []*likelyStates, error) {
	limits, promised := stateLimits, exactRisks
	if remembers {
		limits, promised = chainStateLimits, exactChainRisks
	}
	// Where the exact figure is promised, only rounding errors may be left out.
	if goal == fine && len(n.risks) <= promised {
		goal = roundingError
	}
	var best measurement
	var tried []*likelyStates
	for i, limit := range limits {
		if i > 0 && len(n.risks) > promised && n.hopeless(limits[len(limits)-1], best.Unavailability) {
			break
		}
		m, more, err := n.exactOn(ctx, v, remembers, limit)
		if err != nil {
			return best, nil, err
		}
		if i == 0 || m.Dropped <= best.Dropped {
			best, tried = m, append(tried, m.list)
		}
		if m.work > costly && best.Dropped <= tolerable/2*best.Unavailability {
			more = false
		}
		if best.Dropped <= float64(goal)*best.Unavailability || m.list.threshold == 0 || !more && len(n.risks) > promised {
			break
		}
	}
	return best, tried, ctx.Err()
}

// exactOn measures the downtime on at most limit states. It also reports whether more
// states would fit.
func (n *network) exactOn(ctx context.Context, v *rules.Voting, remembers bool, limit int) (m measurement, more bool, _ error) {
	list, err := n.likely(ctx, limit)
	if err != nil {
		return m, false, err
	}
	if remembers {
		m, more, err = n.measureChain(ctx, v, list)
	} else {
		m, more = n.measureStates(v, list), true
	}
	m.list = list
	return m, more, err
}

// hopeless reports whether even limit states would leave out too much of a downtime that
// is at most some figure.
func (n *network) hopeless(limit int, downtime float64) bool {
	omitted, known := n.omissions[limit]
	if !known {
		omitted = n.enumerate(limit).omitted
		n.omissions[limit] = omitted
	}
	return omitted > tolerable*downtime
}

// measureStates scores a rule without memory on some states.
func (n *network) measureStates(v *rules.Voting, list *likelyStates) measurement {
	var t tally
	start, out := v.Start(), make([]bool, len(n.views.encoded))
	for _, w := range list.timeByView(len(out)) {
		o, _ := n.step(v, start, w.view)
		t.add(o, w.time)
		out[w.view] = !o.serves
	}
	f := exactFigures(t, list.omitted, "exact steady state of the model")
	return measurement{Figures: f, work: 3 * len(list.states), outages: func(visit outageVisitor) {
		downIn := n.downIn(list)
		for i, s := range list.states {
			if out[s.view] {
				visit(downIn(int32(i)), s.p)
			}
		}
	}}
}

func exactFigures(t tally, dropped float64, summary string) Figures {
	if dropped <= roundingError*t.down {
		dropped = 0
	}
	f := t.figures(netsim.Exact, dropped)
	if f.Summary = summary; dropped > 0 {
		f.Summary += fmt.Sprintf(", less states of total probability %.2g", dropped)
	}
	return f
}
