// Package batch makes many runs from one plan, and keeps their results in a file
// from which it can resume.
package batch

import (
	"cmp"
	"encoding/json"

	"quorate/backends"
	"quorate/internal/app/batch/journal"
	"quorate/quorum"
	"quorate/rules"
)

// A Record is the line that one run writes. Its layout is a promise: see
// [journal.Format].
type Record struct {
	journal.Head
	Cause Cause `json:"cause,omitempty"` // of the error, if there is one

	Input    string     `json:"input"`
	Generate *Generator `json:"generate,omitempty"`
	Servers  int        `json:"servers,omitempty"`
	Settings Settings   `json:"settings"`
	Version  string     `json:"version"`
	// Rule is the quorum rule that the scores are for. See [Record.RuleName].
	Rule rules.Name `json:"rule,omitempty"`

	Seconds      float64 `json:"seconds"`                 // of the whole run
	SolveSeconds float64 `json:"solve_seconds,omitempty"` // of the backend alone, or of all searches for a frontier

	// Result is what solve prints as JSON, or for named votes those votes and
	// their score.
	Result   json.RawMessage `json:"result,omitempty"`
	Scores   *Scores         `json:"scores,omitempty"`   // on the run's own table
	Rescored *Scores         `json:"rescored,omitempty"` // on the table that Settings.Rescore asks for

	// Certificate is the path of the run's proof, relative to the plan.
	Certificate string `json:"certificate,omitempty"`

	warnings []string // those in Result
}

// RuleName returns the rule of a record. One that has scores and names no rule is from a
// version that knew only the textbook's. For a run that failed, it is the rule asked for.
func (r Record) RuleName() rules.Name {
	if q := r.Settings.Requirements; r.Error != "" {
		return rules.Name(cmp.Or(q.Rule, q.Target, string(rules.Majority)))
	}
	return cmp.Or(r.Rule, rules.Majority)
}

// TimedOut reports whether the time limit ended the run's search, given the status of its
// result. A search that is not proved may also have ended early by its own choice.
func (r Record) TimedOut(status backends.Status) bool {
	limit := r.Settings.options().TimeLimit.Seconds()
	return r.Cause == NoVotes || status == backends.Feasible && limit > 0 && r.SolveSeconds > limit/2
}

// A Cause tells scripts what kind of error ended a run.
type Cause string

// The causes.
const (
	Invalid     Cause = "invalid"     // bad input or settings
	Unavailable Cause = "unavailable" // the solver is not installed, or the input is beyond the backend
	NoVotes     Cause = "no_votes"    // time ran out before any allowed votes were found
	Failure     Cause = "failure"     // anything else
)

// Scores says how a run's votes and the baselines do on one partition table.
type Scores struct {
	Method      string `json:"method"` // by which the table was made
	Votes       *Score `json:"votes,omitempty"`
	Recommended *Score `json:"recommended,omitempty"`
	Equal       *Score `json:"equal,omitempty"`
	AmirWool    *Score `json:"amir_wool,omitempty"`
	Current     *Score `json:"current,omitempty"`
}

// A Score is the availability of some votes, also under the condition that not all
// servers are up and connected.
type Score struct {
	quorum.Score
	Conditional float64 `json:"conditional"`
	// Resolution is the least unavailability that the table can tell from none.
	Resolution float64 `json:"resolution,omitempty"`
}

// Unresolved reports whether the unavailability is too small for the table to tell.
// All that is known of it then is that it is under the resolution.
func (s *Score) Unresolved() bool { return s.Unavailability < s.Resolution && s.Resolution < 1 }
