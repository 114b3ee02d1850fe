package report

import (
	"io"
	"slices"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/optionname"
	"quorate/internal/read/input"
)

// Steps writes what exported votes gain, and what to do to put them in force.
func Steps(w io.Writer, e *quorate.Exported) error {
	var p page
	switch {
	case len(e.Steps) == 0:
		p.line("These votes are in force already:")
	case e.Today != nil && slices.Equal(e.Today.Votes.Votes, e.Votes.Votes):
		p.line("To change the rule, and keep these votes:")
	default:
		p.line("To change to these votes:")
	}
	p.votes(e.Votes)
	if e.Before.Name == e.Under.Name && e.Before.String() != e.Under.String() {
		p.prose("Rule: %s, in place of %s.", e.Under, e.Before)
	} else {
		p.prose("Rule: %s.", e.Under)
	}
	if e.Result != nil && e.Result.Recommended != nil {
		p.exportGain(e)
	}
	if e.Latency != nil {
		p.prose("%s", LatencySentences(e.Latency)[0])
	}
	for i, step := range e.Steps {
		// An action is not wrapped, so that a command in it can be copied.
		p.line("%d. %s", i+1, input.Printable(step.Action))
		for _, warning := range step.Warnings {
			p.line("   warning: %s", input.Printable(optionname.Flags(warning)))
		}
	}
	return p.writeTo(w)
}

// exportGain compares the recommended votes with today's, and with the best.
func (p *page) exportGain(e *quorate.Exported) {
	r := e.Result
	least, chosen := Resolution(r.Source.Resolution), r.Recommended
	text := "Downtime a year: " + least.Downtime(chosen.Unavailability)
	if e.Today != nil && len(e.Steps) > 0 {
		text += ", against " + least.Downtime(e.Today.Unavailability) + " today"
	}
	switch loss := chosen.Unavailability - r.Unavailability; {
	case loss <= 0:
	case r.Estimate.Fitted():
		text += ". On this data the optimum (--tolerance 0) saves " + least.Downtime(loss) + " more, which may be chance"
	default:
		text += ". The optimum (--tolerance 0) would save " + least.Downtime(loss) + " more"
	}
	p.prose("%s.", text)
	for _, a := range r.Alternatives {
		if a.AddsHost && a.Caution == "" && a.Status != backends.Infeasible && 2*a.Unavailability < chosen.Unavailability {
			p.prose("A quorum device on one more machine would make that %s. To have it written, give the model the option device: %s.",
				least.Downtime(a.Unavailability), a.Rule.Corosync.Device.Algorithm)
		}
	}
}
