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

// A change is what an event does to its subject.
type change struct {
	step int8 // 1 for a failure, -1 for a recovery
	// ofFault says that the event starts or ends one fault among possibly several,
	// rather than stating whether the subject is up.
	ofFault bool
}

type event struct {
	time float64
	change
}

// eventWords holds the folded words that events are known by.
var eventWords = map[change][]string{
	{1, false}:  strings.Fields("down offline fail failed failure fault outage crash crashed dead unreachable unavailable notready"),
	{-1, false}: strings.Fields("up online ok recover recovered recovery repair repaired restore restored fixed alive reachable available ready"),
	{1, true}:   strings.Fields("start begin firing problem"),
	{-1, true}:  strings.Fields("end resolved cleared"),
}

var eventPrefix = regexp.MustCompile(`^(?:fault|failure|outage|incident|downtime|maintenance|server|node|host|link)(.)`)

// parseChange reads an event, which the user may have given words for.
func parseChange(text, down, up string) (change, error) {
	switch {
	case down != "" && strings.EqualFold(text, down):
		return change{step: 1}, nil
	case up != "" && strings.EqualFold(text, up):
		return change{step: -1}, nil
	}
	folded := input.Fold(text)
	for _, word := range [...]string{folded, eventPrefix.ReplaceAllString(folded, "$1")} {
		for c, words := range eventWords {
			if slices.Contains(words, word) {
				return c, nil
			}
		}
	}
	return change{}, fmt.Errorf(`the event %.60q is neither down nor up; give the log's words with LogOptions.Columns "down=WORD,up=WORD", or choose rows with LogOptions.Where`, text)
}

// pair turns a subject's events into outages.
//
// Two failures in a row may be two faults, each with its own recovery, or one state
// reported twice. They are faults if the words say so, or if the counts match.
func (s *Subject) pair(events []event) {
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	ofFaults := !slices.ContainsFunc(events, func(e event) bool { return !e.ofFault })
	steps := netSteps(events)
	nested := ofFaults || balanced(steps)

	faults, since, deepest := 0, math.Inf(-1), 0
	// A log of states may well open with "up, up" for a server that was never down.
	if len(steps) > 0 && steps[0].by < 0 && (ofFaults || len(steps) == 1 || steps[1].by > 0) {
		faults = 1
	}
	for _, step := range steps {
		before := faults
		if faults = max(faults+step.by, 0); !nested {
			faults = min(max(step.by, 0), 1)
		}
		deepest = max(deepest, faults)
		if before == 0 {
			since = step.time
		} else if faults == 0 {
			s.Outages = append(s.Outages, Outage{since, step.time})
		}
	}
	if faults > 0 {
		s.Outages = append(s.Outages, Outage{since, math.Inf(1)})
	}
	if deepest > 1 && !ofFaults {
		s.Warnings = append(s.Warnings, "failures in a row were taken for overlapping outages, each with its own recovery")
	}
}

// A step is the number of failures less the number of recoveries at one time.
type step struct {
	time float64
	by   int
}

// netSteps adds up simultaneous events, so that the order of the rows cannot matter.
func netSteps(sorted []event) []step {
	var steps []step
	for _, e := range sorted {
		if len(steps) == 0 || steps[len(steps)-1].time != e.time {
			steps = append(steps, step{time: e.time})
		}
		steps[len(steps)-1].by += int(e.step)
	}
	return slices.DeleteFunc(steps, func(s step) bool { return s.by == 0 })
}

// balanced reports whether every failure has a later recovery of its own, and the
// other way round.
func balanced(steps []step) bool {
	open := 0
	for _, s := range steps {
		if open += s.by; open < 0 {
			return false
		}
	}
	return open == 0
}
