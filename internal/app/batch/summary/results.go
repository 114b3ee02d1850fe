// Package summary averages the results of batch runs, to compare methods of choosing
// votes.
package summary

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"os"
	"slices"

	"quorate/backends"
	"quorate/internal/app/batch"
	"quorate/internal/app/batch/journal"
	"quorate/internal/read/input"
	"quorate/rules"
)

// Results holds what a summary needs of the runs in some files of results.
type Results struct {
	runs  []run
	index map[string]int // by id
}

// A run is a line of results, without the parts of the result that summaries ignore.
type run struct {
	batch.Record
	// This field shadows the record's field of that name, so the decoder fills only this one.
	Result struct {
		Status   backends.Status `json:"status"`
		Warnings []string        `json:"warnings"`
		Latency  *Point          `json:"latency"`
		Frontier []Point         `json:"frontier"`
	} `json:"result"`
}

// Load is like [Results.Read], for the file at path.
func (r *Results) Load(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return input.Errorf(path, 0, "%w", errors.Unwrap(err))
	}
	defer file.Close()
	return r.Read(path, file)
}

// Read adds the runs of a file. A run that was read before takes the newer result.
func (r *Results) Read(name string, file io.Reader) error {
	if r.index == nil {
		r.index = map[string]int{}
	}
	_, err := journal.Scan(name, file, func(line journal.Line) error {
		var next run
		if err := json.Unmarshal(line.Text, &next); err != nil {
			return input.Errorf(name, line.Number, "the line is damaged: %w", err)
		}
		if i, seen := r.index[next.ID]; seen {
			r.runs[i] = next
		} else {
			r.index[next.ID] = len(r.runs)
			r.runs = append(r.runs, next)
		}
		return nil
	})
	return err
}

// Records yields each run's record, without its Result, and the status from that.
func (r *Results) Records() iter.Seq2[batch.Record, backends.Status] {
	return func(yield func(batch.Record, backends.Status) bool) {
		for _, x := range r.runs {
			if !yield(x.Record, x.Result.Status) {
				return
			}
		}
	}
}

// Keep returns the results for which keep is true. No more can be read into them.
func (r *Results) Keep(keep func(batch.Record) bool) *Results {
	return &Results{runs: slices.DeleteFunc(slices.Clone(r.runs), func(x run) bool { return !keep(x.Record) })}
}

// caseTerms describes how a run's table came about, apart from what summaries
// average over: the generator's seed, the number of servers and the input's name.
func (r run) caseTerms() []string {
	var terms []string
	if r.Generate != nil {
		family := *r.Generate
		family.Servers, family.Seed = 0, 0
		terms = batch.Terms(family)
	}
	return append(terms, batch.Terms(r.Settings.Partitions)...)
}

// methodTerms describes what the run's backend was asked for. It names the rule wherever
// that is not the one that the settings suggest, as when the input chose it.
func (r run) methodTerms() []string {
	terms, q := r.Settings.SearchTerms(), r.Settings.Requirements
	if string(r.RuleName()) != cmp.Or(q.Rule, q.Target, string(rules.Majority)) {
		terms = append(terms, r.ruleTerms()...)
	}
	return terms
}

func (r run) ruleTerms() []string { return []string{"rule=" + string(r.RuleName())} }

// common returns the terms that all the given runs have, which labels leave out.
func common(runs []run, terms func(run) []string) []string {
	if len(runs) == 0 {
		return nil
	}
	shared := terms(runs[0])
	for _, r := range runs[1:] {
		own := terms(r)
		shared = slices.DeleteFunc(shared, func(term string) bool { return !slices.Contains(own, term) })
	}
	return shared
}

func without(terms, shared []string) []string {
	return slices.DeleteFunc(terms, func(term string) bool { return slices.Contains(shared, term) })
}
