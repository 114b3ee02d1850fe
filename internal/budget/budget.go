// Package budget divides a time limit among the parts of a call.
package budget

import (
	"context"
	"time"
)

// Limit is like [context.WithTimeout], but a limit of 0 is no limit.
func Limit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

// Share returns a context that ends once a fraction of the time left in ctx has passed.
func Share(ctx context.Context, fraction float64) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(fraction*float64(time.Until(deadline))))
}

// windDown is the time that a backend needs to stop, and a result to be written.
const windDown = 100 * time.Millisecond

// Reserve returns a context that ends early enough to leave the given time for the work
// that follows a search.
func Reserve(ctx context.Context, work time.Duration) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, deadline.Add(-work-min(windDown, time.Until(deadline)/20)))
}

// PerSearch divides a limit among searches of which some run at once, so that a hard one
// does not starve the rest. Half of the limit is left for making their tables. A limit
// of 0 stays 0, which is no limit.
func PerSearch(limit time.Duration, searches, atOnce int) time.Duration {
	const least = 50 * time.Millisecond
	if limit == 0 {
		return 0
	}
	return max(least, limit/time.Duration(2*max(1, searches/atOnce)))
}
