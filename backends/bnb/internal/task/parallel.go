package task

import (
	"sync"
	"sync/atomic"
)

// Each calls do(thread, i) for every i below count, on up to Threads threads that
// are numbered from 0.
//
// The searches stay deterministic by letting do write only to the i-th result, and
// merging the results in order afterwards.
func (t *Task) Each(count int, do func(thread, i int)) {
	var next atomic.Int64
	work := func(thread int) {
		for i := int(next.Add(1) - 1); i < count; i = int(next.Add(1) - 1) {
			do(thread, i)
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < min(t.Threads, count); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
}
