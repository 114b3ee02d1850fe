package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"quorate/internal/app/batch/journal"
)

// Options say which runs of a plan to make, and how.
type Options struct {
	Shard Shard
	Jobs  int // how many runs go at once; at least 1
	// Progress, if not nil, is told of each run as it ends or is found to be done
	// already, with the run's error. Calls never overlap.
	Progress func(run Run, failure string)
	// Warnings, if not nil, is given the warnings of the runs that are made.
	Warnings *Warnings
}

// A Tally counts what became of the runs of a batch.
type Tally struct {
	Runs   int `json:"runs"`
	Kept   int `json:"kept"` // done by an earlier batch
	Made   int `json:"made"`
	Failed int `json:"failed"`
}

// ballast is the size of a block that is allocated but never touched. Small runs keep
// almost no memory, so without it the garbage collector would stop all jobs every few runs.
const ballast = 24 << 20

// Execute makes the runs that the file at path has no result for, and adds their
// lines to it. Runs that failed, or whose input has changed, are made again. A run
// that fails gets a line with its error and does not stop the others: an error from
// Execute means that ctx ended or that the file could not be written.
func (p *Plan) Execute(ctx context.Context, path string, options Options) (Tally, error) {
	j, err := journal.Open(path)
	if err != nil {
		return Tally{}, err
	}
	defer runtime.KeepAlive(make([]byte, ballast))
	e := &executor{plan: p.path, journal: j, progress: options.Progress, warnings: cmp.Or(options.Warnings, new(Warnings)), tally: Tally{Runs: p.Len(options.Shard)}}
	var work context.Context
	e.group, work = errgroup.WithContext(ctx)
	e.group.SetLimit(max(options.Jobs, 1))
	for t := range p.tasks(options.Shard) {
		if work.Err() != nil {
			break
		}
		e.group.Go(func() error { return e.do(work, t) })
	}
	err = e.group.Wait()
	// If a write has failed, that error is reported, and not the failure to sort the file.
	closeErr := j.Close(p.ids)
	if err = cmp.Or(err, closeErr); err != nil && !errors.Is(err, ctx.Err()) {
		return e.tally, fmt.Errorf("%w; finished runs are kept, and the same command resumes", err)
	}
	return e.tally, cmp.Or(err, ctx.Err())
}

type executor struct {
	plan     string // its path
	journal  *journal.Journal
	group    *errgroup.Group
	progress func(Run, string)

	mu       sync.Mutex
	warnings *Warnings
	tally    Tally
}

// do makes a task's missing runs. It makes them itself while other tasks keep the
// other jobs busy, so that no job waits for a table that another is computing.
func (e *executor) do(ctx context.Context, t task) error {
	w := newRunner(t.source)
	w.plan = e.plan
	for _, r := range t.runs {
		if e.journal.State(r.ID, w.digest) == journal.Done {
			e.count(&e.tally.Kept, r, Record{})
			continue
		}
		w.prepare(ctx, r.Settings)
		job := func() error { return e.record(ctx, w, r) }
		if e.group.TryGo(job) {
			continue
		}
		if err := job(); err != nil {
			return err
		}
	}
	return nil
}

func (e *executor) record(ctx context.Context, w *runner, r Run) error {
	record := w.run(ctx, r)
	// An interrupted solver answers with its best so far, which must not be recorded as finished.
	if err := ctx.Err(); err != nil {
		return err
	}
	line, err := json.Marshal(record)
	if err != nil {
		return err
	}
	if err := e.journal.Append(record.Head, line); err != nil {
		return err
	}
	if record.Error != "" {
		e.count(&e.tally.Failed, r, record)
	} else {
		e.count(&e.tally.Made, r, record)
	}
	return nil
}

func (e *executor) count(counter *int, r Run, record Record) {
	e.mu.Lock()
	defer e.mu.Unlock()
	*counter++
	e.warnings.Add(r.Input, record.warnings)
	if e.progress != nil {
		e.progress(r, record.Error)
	}
}
