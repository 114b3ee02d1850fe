package rules

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// An Event is the failure or repair of some components, all at the same moment.
type Event struct {
	Text         string // as it was written
	Fail, Repair []netsim.ID
}

// ParseEvents reads events with semicolons or line breaks between them, such as
// "fail a,b--c; repair a". It refuses to fail what has failed, or repair what has not.
func ParseEvents(m *netsim.Model, text string) ([]Event, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	var events []Event
	failed := make([]bool, len(m.Components))
	for _, piece := range splitOutsideQuotes(text, ";\n") {
		if piece = strings.TrimSpace(piece); piece == "" {
			continue
		}
		event, err := parseEvent(m, piece, failed)
		if err != nil {
			return nil, fmt.Errorf("event %d, %.200q: %w", len(events)+1, piece, err)
		}
		events = append(events, event)
	}
	if len(events) == 0 {
		return nil, input.Invalidf(`there are no events; write them as in "fail a,b; repair a"`)
	}
	return events, nil
}

// parseEvent reads one event, and notes its effect in failed.
func parseEvent(m *netsim.Model, text string, failed []bool) (Event, error) {
	end := strings.IndexFunc(text, unicode.IsSpace)
	verb := strings.ToLower(text[:max(end, 0)])
	if verb != "fail" && verb != "repair" {
		return Event{}, input.Invalidf(`expected "fail" or "repair", and then components with commas between them`)
	}
	ids, err := m.LookupList(strings.TrimSpace(text[end:]))
	if err != nil {
		return Event{}, err
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	for _, id := range ids {
		switch name := m.Components[id].Name; {
		case verb == "fail" && failed[id]:
			return Event{}, input.Invalidf("%q has already failed", name)
		case verb == "repair" && !failed[id]:
			return Event{}, input.Invalidf("%q cannot be repaired, since no earlier event left it failed", name)
		}
		failed[id] = !failed[id]
	}
	if verb == "fail" {
		return Event{Text: text, Fail: ids}, nil
	}
	return Event{Text: text, Repair: ids}, nil
}

// Play starts the cluster with everything up, and says who serves after each event. The
// cluster is taken to settle between one event and the next. The votes must pass
// [Cluster.Check], and the events be of the cluster's model.
func (c *Cluster) Play(votes quorum.Votes, events []Event) []Decision {
	v, network := c.With(votes), netsim.NewObserver(c.model)
	_, memory := v.Step(v.Start(), network.State())
	decisions := make([]Decision, len(events))
	for i, event := range events {
		for _, id := range event.Fail {
			network.Fail(id)
		}
		for _, id := range event.Repair {
			network.Repair(id)
		}
		s, before := network.State(), memory
		decisions[i], memory = v.Step(before, s)
		decisions[i].Why = "every server is down"
		if decisions[i].Live != 0 {
			decisions[i].Why = c.product.explain(v, before, s, decisions[i])
		}
	}
	return decisions
}

// After says who serves when some components of a whole cluster fail at the same moment.
func (c *Cluster) After(votes quorum.Votes, failed []netsim.ID) Decision {
	return c.Play(votes, []Event{{Fail: failed}})[0]
}
