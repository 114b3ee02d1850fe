package outages

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

const (
	// fewSpacings is the number of spacings under which a series cannot show a step.
	fewSpacings = 5
	// jitter is the share by which two spacings may differ and still be the same.
	jitter = 0.1
	// gapSteps is the spacing, in steps, from which a sample is missing. It lies below 2,
	// which is one missed sample, and above what a late sample gives.
	gapSteps = 1.75
)

// spacings returns the times between the events that have a state, ascending, in buffer.
func spacings(buffer []float64, sorted []event) []float64 {
	buffer = slices.Grow(buffer[:0], len(sorted))
	last := math.NaN()
	for _, e := range sorted {
		if e.change == isUnknown {
			continue
		}
		if e.time > last {
			buffer = append(buffer, e.time-last)
		}
		last = e.time
	}
	slices.Sort(buffer)
	return buffer
}

// stepOf returns the time from one sample to the next, and whether at least half of the
// spacings keep to it. It is their lower quartile, which neither gaps nor a few extra
// samples move. A series that exists only during outages is mostly gaps, so it takes the least.
func stepOf(sorted []event, spacings []float64) (step float64, regular bool) {
	if len(spacings) == 0 {
		return 0, false
	}
	if step = spacings[len(spacings)/4]; !isEverUp(sorted) {
		step = spacings[0]
	}
	low, _ := slices.BinarySearch(spacings, step*(1-jitter))
	high, _ := slices.BinarySearch(spacings, step*(1+2*jitter))
	return step, len(spacings) >= fewSpacings && 2*(high-low) >= len(spacings)
}

func isEverUp(sorted []event) bool {
	return slices.ContainsFunc(sorted, func(e event) bool { return e.change == isUp })
}

// repeatsStates reports whether events state the same thing again and again, as samples
// do. Words must repeat "down" too, if they have it: some senders say "up" every minute
// and "down" only once.
func repeatsStates(sorted []event, numeric bool) bool {
	var repeats, downs, downRepeats int
	for i, e := range sorted {
		if e.change > isUnknown {
			return false
		}
		repeated := i > 0 && sorted[i-1].change == e.change
		if repeated {
			repeats++
		}
		if e.change == isDown {
			downs++
		}
		if repeated && e.change == isDown {
			downRepeats++
		}
	}
	return 3*repeats > len(sorted) && (numeric || downs == 0 || downRepeats > 0)
}

// hold turns states into outages. Each state holds until the next, but if samples are
// missing after it, only for one step. An infinite step is for states that are not sampled.
func (subject *Subject) hold(s *series, sorted []event, step float64) {
	sampled := !math.IsInf(step, 1)
	if sampled { // the gaps show what is unknown, even where other servers' rows lie between
		sorted = slices.DeleteFunc(sorted, isUnknownEvent)
	} else if math.IsInf(knownFrom(sorted), -1) && len(sorted) > 0 {
		s.known = append(s.known, Outage{math.Inf(-1), sorted[0].time})
	}
	if sampled && hasRivalStates(sorted) {
		subject.warn("it has samples of both up and down for one time, and then counts as down; if a column tells them apart, choose rows with LogOptions.Where")
	}
	sorted = lastAtEachTime(sorted)
	everUp := isEverUp(sorted)
	spacing := func(i int) float64 {
		if i < 0 || i+1 >= len(sorted) {
			return math.Inf(1)
		}
		return sorted[i+1].time - sorted[i].time
	}
	for i, e := range sorted {
		span, d := Outage{e.time, e.time + step}, spacing(i)
		// Equal spacings in a row are another rate of sampling, and no gaps.
		likeItsNeighbour := func(j int) bool { return everUp && math.Abs(spacing(j)-d) <= jitter*d }
		switch {
		case i+1 == len(sorted):
		case d < gapSteps*step || likeItsNeighbour(i-1) || likeItsNeighbour(i+1):
			span.End = sorted[i+1].time
			s.cutShort = s.cutShort || e.fails() && sorted[i+1].change == isUnknown
		default:
			s.cutShort = s.cutShort || e.fails()
		}
		if e.change != isUnknown {
			s.known = extend(s.known, span)
		}
		if e.fails() {
			subject.Outages = extend(subject.Outages, span)
		}
	}
	if s.scale == alertFiring {
		s.known, s.cutShort = []Outage{{math.Inf(-1), math.Inf(1)}}, false
	}
}

// hasRivalStates reports whether two events of one time say different things.
func hasRivalStates(sorted []event) bool {
	for i := 1; i < len(sorted); i++ {
		if sorted[i].time == sorted[i-1].time && sorted[i].change != sorted[i-1].change {
			return true
		}
	}
	return false
}

// lastAtEachTime keeps one event for each time, in place.
func lastAtEachTime(sorted []event) []event {
	kept := sorted[:0]
	for i, e := range sorted {
		if i+1 == len(sorted) || sorted[i+1].time != e.time {
			kept = append(kept, e)
		}
	}
	return kept
}

// extend adds a span to a list, as a part of the last one if it starts where that ends.
func extend(spans []Outage, span Outage) []Outage {
	if n := len(spans); n > 0 && spans[n-1].End == span.Start {
		spans[n-1].End = span.End
		return spans
	}
	return append(spans, span)
}

// measureUnknown sets a subject's unknown time, and warns if that could matter. The
// subject is down for the given time.
func (p *parser) measureUnknown(subject *Subject, down float64) {
	const notable = 0.001 // of the window
	var spans []Outage
	var cutShort, numeric bool
	for _, s := range subject.series {
		spans = append(spans, s.known...)
		cutShort, numeric = cutShort || s.cutShort, numeric || s.numeric && s.scale != alertFiring
	}
	window := p.until - p.from
	_, known := p.within(spans)
	subject.Unknown = max(window-known, 0)
	if subject.Unknown > notable*window && subject.Unknown >= (1-jitter)*p.step || cutShort && subject.Unknown > 0 {
		warning := fmt.Sprintf("the log has no data for %s of the window, which counts as up", p.length(subject.Unknown))
		if cutShort {
			warning += ", though the data stop during an outage"
		}
		subject.warn(warning)
	}
	// A query such as up == 0 has samples only while a server is down.
	if numeric && down > known/2 && (down < known || down > window/2) && !p.words.given() {
		subject.warn(`it is down most of the time; if the numbers mean the opposite, say so with LogOptions.Columns, as in "down=1,up=0"`)
	}
}

// readWide reads a row that has a sample for each server.
func (p *parser) readWide(row input.Row) error {
	l := p.layout
	// Grafana writes several series one below the other, each with its own header.
	if l.cell(row, timeRole) == p.source.header[l.column[timeRole]] {
		return p.readWideHeader(row.Cells)
	}
	if p.columns == nil {
		if err := p.readWideHeader(p.source.header); err != nil {
			return err
		}
	}
	at, _, err := p.moment(row, timeRole, l.timeText(row, timeRole))
	if err != nil {
		return err
	}
	repeated := true
	for column, s := range p.columns {
		if s == nil {
			continue
		}
		c, err := p.changeOf(row.Cells[column], s)
		if err != nil {
			return fmt.Errorf("no column names the server, so each was taken for one, but in %.60q %w; "+
				"LogOptions.Columns server=NAME names that column, and LogOptions.Servers chooses columns", p.header[column], err)
		}
		repeated = repeated && s.endsWith(c)
		p.add(s, at, c)
	}
	p.rowRepeats = p.rowRepeats || repeated
	return p.count(len(p.columns)-1, MaxSamples, "samples")
}

// readWideHeader finds the series of each column.
func (p *parser) readWideHeader(header []string) (err error) {
	l := p.layout
	p.header, p.columns = slices.Clone(header), make([]*series, len(header))
	servers := make([]string, len(header))
	for column, name := range header {
		servers[column] = cmp.Or(serverLabelIn(name), name)
	}
	expected := func(name string) bool { return p.options.Expects != nil && p.options.Expects(name) }
	choosing := slices.ContainsFunc(servers, expected)
	for column, name := range header {
		if name == "" || isAmong(input.Fold(name), noteNames) || slices.Contains(l.column[:], column) || column == l.partner[timeRole] {
			continue
		}
		if choosing && !expected(servers[column]) {
			p.unread = append(p.unread, strings.Clone(servers[column]))
			continue
		}
		var metric string
		if m := metricInName.FindStringSubmatch(name); m != nil {
			metric = m[1] + m[2]
		}
		key := seriesKey{server: servers[column]}
		key.labels[0], key.labels[1] = name, fmt.Sprint(slices.Index(header, name)-column) // a name may be repeated
		if p.columns[column], err = p.seriesOf(key, metric); err != nil {
			return err
		}
	}
	return nil
}

var (
	metricInName = regexp.MustCompile(`^([\w:]+)\s*\{.*=|` + metricLabel + `="([^"]*)"`)
	labelInName  = regexp.MustCompile(`(\w+)="([^"]*)"`)
)

// serverLabelIn returns the server in a name such as up{instance="db1:9100", job="node"},
// or "" if there is none.
func serverLabelIn(name string) string {
	var labels, values []string
	for _, m := range labelInName.FindAllStringSubmatch(name, -1) {
		labels, values = append(labels, m[1]), append(values, m[2])
	}
	if i := foldNames(labels).find(serverLabels); i != none {
		return values[i]
	}
	return ""
}
