package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/batch/journal"
	"quorate/internal/app/optionname"
	"quorate/internal/version"
	"quorate/netsim"
	"quorate/quorum"
)

// A runner holds an input and its tables, for the runs of one task to share.
type runner struct {
	source source
	digest string
	in     *quorate.Input

	table, second *netsim.Estimate // second is for rescoring
	spent         time.Duration    // on all the above
	err           error            // that every run then fails with
}

func newRunner(s source) *runner {
	w := &runner{source: s}
	w.step(func() (err error) {
		w.in, w.digest, err = s.load()
		return err
	})
	return w
}

// prepare makes the tables if that is still to do. It must be called before run.
func (w *runner) prepare(ctx context.Context, s Settings) {
	if w.err != nil || w.table != nil {
		return
	}
	w.step(func() (err error) {
		w.table, err = w.in.Partitions(ctx, s.Partitions.options())
		if err == nil && s.Rescore != nil {
			w.second, err = w.in.Partitions(ctx, s.Rescore.options())
		}
		return err
	})
}

func (w *runner) step(do func() error) {
	start := time.Now()
	w.err = recovered(do)
	w.spent += time.Since(start)
}

// recovered turns a panic into an error, so that one input which meets a bug does not
// end a batch that has run for hours, and again at each resumption.
func recovered(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return do()
}

// run makes one run. It changes nothing in w, so several can go at once.
func (w *runner) run(ctx context.Context, r Run) Record {
	start := time.Now()
	record := Record{
		Head:  journal.Head{Format: journal.Format, ID: r.ID, Digest: w.digest},
		Input: r.Input, Generate: w.source.generate, Settings: r.Settings, Version: version.String(),
	}
	if w.in != nil {
		record.Servers = len(w.in.Servers())
	}
	method, err := w.solve, w.err
	if r.Settings.Votes != nil {
		method = w.score
	}
	if err == nil {
		err = recovered(func() error { return method(ctx, &record) })
	}
	if err != nil {
		record.Error, record.Cause = optionname.PlanKeys(err.Error()), causeOf(err)
	}
	record.Seconds = (w.spent + time.Since(start)).Seconds()
	return record
}

func causeOf(err error) Cause {
	switch {
	case errors.Is(err, backends.ErrUnavailable):
		return Unavailable
	case errors.Is(err, backends.ErrNoVotes):
		return NoVotes
	case errors.Is(err, quorum.ErrInvalid):
		return Invalid
	}
	return Failure
}

// solve fills in the record of a run that has a backend.
func (w *runner) solve(ctx context.Context, record *Record) error {
	options := record.Settings.options()
	options.Estimate, options.Detail = w.table, quorate.WithBaselines
	result, err := quorate.Solve(ctx, w.in, options)
	if err != nil {
		return err
	}
	record.SolveSeconds = result.Seconds
	record.Scores = scoresOn(w.table, result)
	record.Rescored = scoresOn(w.second, result)
	result.Warnings = w.warnings(result.Warnings, result.Votes.Votes)
	record.warnings = result.Warnings
	record.Result, err = json.Marshal(result)
	return err
}

// score fills in the record of a run that has named votes.
func (w *runner) score(_ context.Context, record *Record) error {
	servers := w.in.Servers()
	votes, err := record.Settings.Votes.Votes.For(servers)
	if err != nil {
		return err
	}
	if err := w.table.CheckVotes(votes); err != nil {
		return err
	}
	named := &quorate.Result{Votes: quorate.Assignment{Servers: servers, Votes: votes}}
	record.Scores, record.Rescored = scoresOn(w.table, named), scoresOn(w.second, named)
	record.warnings = w.warnings(slices.Concat(w.in.Warnings, cautions(w.table, votes)), votes)
	record.Result, err = json.Marshal(struct {
		Votes quorate.Assignment `json:"votes"`
		quorum.Score
		Warnings []string `json:"warnings,omitempty"`
	}{named.Votes, record.Scores.Votes.Score, record.warnings})
	return err
}

// warnings returns a run's own warnings and those about its second table, in the words of a plan.
func (w *runner) warnings(own []string, votes quorum.Votes) []string {
	all := slices.Clone(own)
	for _, warning := range cautions(w.second, votes) {
		if !slices.Contains(own, warning) {
			all = append(all, "in rescoring, "+warning)
		}
	}
	for i, warning := range all {
		all[i] = optionname.PlanKeys(warning)
	}
	return all
}

// cautions returns what a user should know before relying on a table's score of some
// votes. The table and the votes may be nil.
func cautions(e *netsim.Estimate, votes quorum.Votes) []string {
	if e == nil {
		return nil
	}
	if votes != nil {
		if caution := e.Caution(votes); caution != "" {
			return append(slices.Clone(e.Warnings), caution)
		}
	}
	return e.Warnings
}

// scoresOn scores a result's votes, recommendation and baselines on a table. It returns nil if there is no table.
func scoresOn(e *netsim.Estimate, result *quorate.Result) *Scores {
	if e == nil {
		return nil
	}
	score := func(v quorum.Votes) *Score {
		if v == nil {
			return nil
		}
		s := e.Table.Score(v)
		return &Score{Score: s, Conditional: e.Table.Conditional(s), Resolution: e.Resolution}
	}
	baseline := func(r *quorate.Rated) *Score {
		if r == nil {
			return nil
		}
		return score(r.Votes.Votes)
	}
	var recommended quorum.Votes
	if result.Recommended != nil {
		recommended = result.Recommended.Votes.Votes
	}
	b := result.Baselines
	return &Scores{
		Method: string(e.Method), Votes: score(result.Votes.Votes), Recommended: score(recommended),
		Equal: baseline(b.Equal), AmirWool: baseline(b.AmirWool), Current: baseline(b.Current),
	}
}
