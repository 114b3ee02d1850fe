package report

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"quorate/internal/app/batch"
)

// A BatchProgress shows how a batch goes: each failure, and on a terminal a bar.
type BatchProgress struct {
	w   io.Writer
	bar *progressbar.ProgressBar // nil if w is no terminal
}

// NewBatchProgress returns the progress of a batch of so many runs.
func NewBatchProgress(w io.Writer, runs int) *BatchProgress {
	p := &BatchProgress{w: w}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) && runs > 0 {
		p.bar = progressbar.NewOptions(runs,
			progressbar.OptionSetWriter(w),
			progressbar.OptionShowCount(),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	return p
}

// Step notes the end of a run. Like all progress, it is not worth an error.
func (p *BatchProgress) Step(run batch.Run, failure string) {
	if failure != "" {
		p.Clear()
		_, _ = fmt.Fprintf(p.w, "failed: %s\n  %s\n", run, Name(failure))
	}
	if p.bar != nil {
		_ = p.bar.Add(1)
	}
}

// Clear takes the bar off the screen.
func (p *BatchProgress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// Runs lists the runs of a plan.
func Runs(w io.Writer, runs []batch.Run) error {
	var p page
	for _, r := range runs {
		p.line("%s", r)
	}
	return p.writeTo(w)
}

// Tally says what became of the runs of a batch.
func Tally(w io.Writer, t batch.Tally) error {
	_, err := fmt.Fprintf(w, "%s: %d made, %d kept from before, %d failed\n", Count(t.Runs, "run"), t.Made, t.Kept, t.Failed)
	return err
}

// Merged says what a merge found, and names the runs that have no result.
func Merged(w io.Writer, m *batch.Merged) error {
	var p page
	p.line("%s: %d with a result, %d without", Count(m.Runs, "run"), m.Runs-len(m.Missing), len(m.Missing))
	if m.Ignored > 0 {
		p.line("%s left out: not in the plan, or for an input that has changed", Count(m.Ignored, "line"))
	}
	for _, path := range m.Absent {
		p.line("no such file: %s", Name(path))
	}
	for _, r := range m.Missing {
		p.line("%s: %s", r.State, r.Run)
	}
	return p.writeTo(w)
}
