// Package parallel runs independent jobs on a bounded number of cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// maxWorkers bounds the jobs that run at once, since each may take the exact method's
// whole budget of memory.
const maxWorkers = 4

// Workers returns how many jobs [Run] runs at once, given a number of threads. Zero
// threads stands for every core.
func Workers(threads int) int { return min(cmp.Or(max(threads, 0), runtime.GOMAXPROCS(0)), maxWorkers) }

// Run runs the jobs 0 to count-1, and tells each how many threads it may use. It starts
// no more of them once one has failed or ctx has ended.
func Run(ctx context.Context, count, threads int, job func(ctx context.Context, i, threads int) error) error {
	group, running := errgroup.WithContext(ctx)
	limit := max(1, min(Workers(threads), count))
	group.SetLimit(limit)
	each := max(1, cmp.Or(threads, runtime.GOMAXPROCS(0))/limit)
	for i := 0; i < count && running.Err() == nil; i++ {
		group.Go(func() error { return job(running, i, each) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}
