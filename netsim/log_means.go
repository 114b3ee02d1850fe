package netsim

import "quorate/internal/read/quantity"

// MeanTimes are the figures of one component as a log measures them. Times are in hours.
type MeanTimes struct {
	Outages int
	// MTTF is the time that the component was seen up, and MTTR the time that it was
	// down, each divided by the number of outages. Both are 0 if there is no outage.
	MTTF, MTTR float64
	// Observed is the length of the window, less the time for which the log is known to
	// have no data on the component.
	Observed float64
}

// MeanTimes returns the figures of each component, indexed like [Log.Down]. It returns nil
// if the log's times are plain numbers, whose unit is unknown.
func (l *Log) MeanTimes() []MeanTimes {
	window, dated := l.Window()
	if !dated {
		return nil
	}
	const hour = float64(quantity.Hour)
	means := make([]MeanTimes, len(l.outages))
	for id, share := range l.Down() {
		r, down := &means[id], share*window/hour
		r.Outages, r.Observed = len(l.outages[id]), max((window-l.unknown[id])/hour, down)
		if r.Outages > 0 {
			r.MTTF, r.MTTR = (r.Observed-down)/float64(r.Outages), down/float64(r.Outages)
		}
	}
	return means
}
