package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"quorate"
)

// System writes how available a quorum system is, and what brings it down.
func System(w io.Writer, s *quorate.SystemEvaluation) error {
	var p page
	if !slices.Equal(s.Elements, s.Servers) {
		pairs := make([]string, len(s.Elements))
		for i, element := range s.Elements {
			pairs[i] = Name(element) + "=" + Name(s.Servers[i])
		}
		p.wrap("Elements: ", "  ", pairs)
		p.line("")
	}
	names, families := []string{"system"}, []*quorate.Evaluation{s.Evaluation}
	if s.Evaluation == nil {
		names, families = []string{"reads", "writes"}, []*quorate.Evaluation{s.Reads, s.Writes}
	}
	rows := [][]string{{"quorums", "availability", "unavailability", "nines", "down a year"}}
	for i, e := range families {
		r := Resolution(e.Source.Resolution)
		rows = append(rows, []string{names[i], r.Percent(e.Score), r.Probability(e.Unavailability), r.Nines(e.Unavailability), r.Downtime(e.Unavailability)})
	}
	p.table("llrrr", rows)
	for i, e := range families {
		p.line("")
		if len(families) > 1 {
			p.line("%s", strings.ToUpper(names[i]))
		}
		if e.WhatIf != nil || e.Timeline != nil {
			p.systemStory(e)
		} else {
			p.systemCauses(e, e == s.Reads)
		}
		// The two families may need different methods.
		if i == len(families)-1 || e.Source != families[i+1].Source {
			p.source(e.Source)
		}
	}
	return p.writeTo(w)
}

// systemCauses adds what brings one family of quorums down.
func (p *page) systemCauses(e *quorate.Evaluation, reads bool) {
	p.prose("%s", survival(e))
	p.prose("%s", fatalSummary(e))
	if reads && e.Latency != nil {
		p.line("")
		p.prose("%s", strings.Join(describeLatency(e.Latency, "Read", "read"), " "))
	} else {
		p.latency(e.Latency)
	}
	p.causes(e)
	p.improvements(e)
	p.line("")
}

// systemStory adds who serves after the failures that were asked about.
func (p *page) systemStory(e *quorate.Evaluation) {
	if e.WhatIf != nil {
		p.prose("%s", outcomeVerdict(e.WhatIf))
	}
	for i, m := range e.Timeline {
		p.item(fmt.Sprintf("%d. ", i+1), m.Event+": "+serviceVerdict(m.Service)+": "+m.Why)
	}
	p.line("")
}
