package quorate

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"quorate/backends"
	"quorate/internal/read/input"
	"quorate/netsim"
)

// maxWorkers bounds the variants of a model that are worked on at once, since each
// may take the exact method's whole budget of memory.
const maxWorkers = 4

func workers(threads int) int { return min(cmp.Or(max(threads, 0), runtime.GOMAXPROCS(0)), maxWorkers) }

// inParallel runs jobs 0 to count-1, telling each how many threads it may use. It
// starts no more once one has failed or ctx has ended.
func inParallel(ctx context.Context, count, threads int, job func(ctx context.Context, i, threads int) error) error {
	group, running := errgroup.WithContext(ctx)
	limit := max(1, min(workers(threads), count))
	group.SetLimit(limit)
	each := max(1, cmp.Or(threads, runtime.GOMAXPROCS(0))/limit)
	for i := 0; i < count && running.Err() == nil; i++ {
		group.Go(func() error { return job(running, i, each) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// A variantSolver finds the best votes for many variants of one model.
type variantSolver struct {
	name    string
	options Options
	// each is the time for the search in one variant; 0 for no limit.
	each time.Duration
}

// newVariantSolver divides the time limit among the planned variants, so that a hard
// search in one does not starve the rest. Half is left for making their tables.
func newVariantSolver(in *Input, options Options, planned int) *variantSolver {
	const least = 50 * time.Millisecond
	s := &variantSolver{name: in.Name, options: options}
	if options.TimeLimit > 0 {
		rounds := max(1, planned/workers(options.Partitions.Threads))
		s.each = max(least, options.TimeLimit/time.Duration(2*rounds))
	}
	return s
}

// solve returns the result for one variant, or nil if there was no time for one.
func (s *variantSolver) solve(ctx context.Context, m *netsim.Model, threads int) (*Result, error) {
	in := &Input{Name: s.name, Model: m}
	options := s.options
	options.Detail, options.TimeLimit, options.Current = VotesOnly, s.each, nil
	options.Partitions.Threads, options.Backend.Threads, options.Backend.KeepFiles = threads, threads, ""

	var r *Result
	var err error
	if options.Estimate, err = in.Partitions(ctx, options.Partitions); err == nil {
		r, err = Solve(ctx, in, options)
	}
	if errors.Is(err, backends.ErrNoVotes) || err != nil && ctx.Err() != nil {
		return nil, nil
	}
	return r, err
}

// withTimeLimit is like [context.WithTimeout], but 0 is no limit.
func withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

// needModel refuses an input whose figures cannot be changed.
func (in *Input) needModel(task string) error {
	if in.Model == nil {
		return input.Errorf(in.Name, 0, "%s needs a model; a partition table or an outage log tells only of the cluster as it is", task)
	}
	return nil
}
