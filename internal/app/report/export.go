package report

import (
	"io"

	"quorate"
	"quorate/internal/app/optionname"
	"quorate/internal/read/input"
)

// Steps writes what exported votes gain, and what to do to put them in force.
func Steps(w io.Writer, e *quorate.Exported) error {
	var p page
	if len(e.Steps) == 0 {
		p.line("These votes are in force already.")
	} else {
		p.line("To change to these votes:")
		p.votes(e.Votes)
	}
	if e.Result != nil && e.Result.Recommended != nil {
		p.exportGain(e.Result)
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
func (p *page) exportGain(r *quorate.Result) {
	least, chosen := Resolution(r.Source.Resolution), r.Recommended
	standing, name := r.Baselines.Current, "today's votes"
	if standing == nil {
		standing, name = r.Baselines.Equal, "equal votes"
	}
	text := "Downtime a year: " + least.Downtime(chosen.Unavailability)
	if chosen.Reason != quorate.Keep {
		text += ", against " + least.Downtime(standing.Unavailability) + " with " + name
	}
	if loss := chosen.Unavailability - r.Unavailability; loss > 0 {
		text += ". The optimum (--tolerance 0) would save " + least.Downtime(loss) + " more"
	}
	p.prose("%s.", text)
}
