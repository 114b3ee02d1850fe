package outages

import (
	"cmp"
	"context"
	"regexp"
	"strings"

	"quorate/internal/read/input"
)

var (
	// nagiosStart matches the lines with which a log of Nagios, Naemon or Icinga is sure to
	// begin, once it has rotated or seen a state.
	nagiosStart = regexp.MustCompile(`(?m)^\[[^\]\n]{8,40}\] (?:(?:CURRENT |INITIAL )?(?:HOST|SERVICE) [A-Z ]+: |LOG (?:ROTATION|VERSION): |(?:Nagios|Naemon|Icinga) \d|\w+/Checkable: )`)
	// icingaChange matches a change of state in Icinga 2's own log. A service is host!service.
	icingaChange = regexp.MustCompile(`Checkable '([^'!]+)!?([^']*)' (hard|soft) state change from \w+ to (\w+)`)
)

func isNagios(text string) bool {
	const headSize = 256 << 10
	head := text[:min(len(text), headSize)]
	return (strings.HasPrefix(head, "[") || strings.Contains(head, "\n[")) && strings.Contains(head, "] ") && nagiosStart.MatchString(head)
}

// openNagios reads nagios.log and its archives, Icinga's log in the same format, and
// Icinga 2's debug log. Like Nagios's own availability report, it counts hard states only,
// unless the user asks for soft ones.
func openNagios(_ context.Context, _, text string) (*source, error) {
	s := &source{header: []string{"time", "host", "service", "state", "type"}, headerLine: 1}
	s.product = &product{
		name: "a Nagios or Icinga log", note: "hard states of hosts", labels: "service", statesOnly: true, madeUpHeader: true,
		where: map[string][]string{"service": {""}, "type": {"HARD"}},
		ifEmpty: "this log of Nagios or Icinga has no hard state of a host; choose a service with LogOptions.Where service=NAME, " +
			"or soft states with LogOptions.Where type=HARD,SOFT",
	}
	s.rows = func(yield func(input.Row, error) bool) {
		row := input.Row{Cells: make([]string, len(s.header))}
		for line := range strings.Lines(text) {
			row.Line++
			stamp, entry, found := strings.Cut(strings.TrimSpace(line), "] ")
			stamp, bracketed := strings.CutPrefix(stamp, "[")
			if !found || !bracketed {
				continue // a plugin's output may go on for several lines
			}
			s.noteTime(stamp)
			if row.Cells[0] = stamp; readNagiosEntry(entry, row.Cells[1:]) && !yield(row, nil) {
				return
			}
		}
	}
	return s, nil
}

// noteTime widens the span that a log covers. Archives may be joined in any order, so times
// are compared where they sort as text. Those that a script has spelled out are taken in order.
func (s *source) noteTime(stamp string) {
	_, isEpoch := input.Digits(stamp)
	switch {
	case len(stamp) < len("1000000000"):
	case isEpoch || strings.HasPrefix(stamp, "20"):
		s.first, s.last = min(cmp.Or(s.first, stamp), stamp), max(s.last, stamp)
	case strings.Count(stamp, ":") == 2:
		s.first, s.last = cmp.Or(s.first, stamp), stamp
	}
}

// readNagiosEntry sets the host, service, state and type, if the entry is about a state.
func readNagiosEntry(entry string, cells []string) bool {
	kind, rest, _ := strings.Cut(entry, ": ")
	switch kind {
	case "HOST ALERT", "CURRENT HOST STATE", "INITIAL HOST STATE", "SERVICE ALERT", "CURRENT SERVICE STATE", "INITIAL SERVICE STATE":
		for i := range cells {
			if cells[i] = ""; i != 1 || strings.Contains(kind, "SERVICE") {
				cells[i], rest, _ = strings.Cut(rest, ";")
			}
		}
	default:
		if !strings.HasSuffix(kind, "/Checkable") {
			return false
		}
		m := icingaChange.FindStringSubmatch(rest)
		if m == nil {
			return false
		}
		cells[0], cells[1], cells[2], cells[3] = m[1], m[2], m[4], m[3]
	}
	switch strings.ToUpper(cells[2]) {
	case "UP", "OK", "WARNING":
		// A service that warns still answers. A soft recovery can follow a hard failure,
		// as that of a service does when its host was down.
		cells[2], cells[3] = "OK", "HARD"
	case "PENDING":
		cells[2] = "UNKNOWN"
	}
	return true
}
