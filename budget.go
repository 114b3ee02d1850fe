package quorate

import (
	"context"
	"errors"
	"time"
)

// How a time limit is divided. Each share is of the time that is left.
const (
	// holdoutShare is for making the data to test the votes on.
	holdoutShare = 0.5
	// mainShare is for the search for the votes, when other searches follow it.
	mainShare = 0.8
	// sideSearch is the time that such a further search is always worth. It gets
	// more only if the main search took more.
	sideSearch = 2 * time.Second
	// windDown is kept back for a backend to stop and the result to be written.
	windDown = 100 * time.Millisecond
)

// share returns a context that ends once a fraction of ctx's time has passed.
func share(ctx context.Context, fraction float64) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(fraction*float64(time.Until(deadline))))
}

// sparing returns a context that ends early enough to tidy and score the votes
// afterwards. On a large table that takes up to three times as long as the set-up.
func sparing(ctx context.Context, setUp time.Duration) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, deadline.Add(-3*setUp-min(windDown, time.Until(deadline)/20)))
}

// errNoTime says why a part of the report was left out.
var errNoTime = errors.New("the time ran out")
