package batch

import (
	"context"
	"errors"
	"fmt"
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
	plan   string // its path, which that of a certificate is relative to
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
