package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"
)

const (
	// MaxOutput is the most that is read from a solver, in bytes.
	MaxOutput = 64 << 20
	// maxQuoted is how much of a solver's own words go into a message.
	maxQuoted = 300
	// lingerWait is how long a solver's children may hold its output open after it ends.
	lingerWait = 200 * time.Millisecond
)

// A Process is a running solver. It and its children are killed when its context ends.
type Process struct {
	Input  io.WriteCloser
	Output io.Reader // ends when the solver does

	stop  context.CancelFunc
	ended chan struct{}
	err   error // how it ended
}

// Start starts a program. The caller must call [Process.Stop].
func Start(ctx context.Context, path string, args ...string) (*Process, error) {
	ctx, stop := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, path, args...)
	isolate(cmd)
	cmd.Cancel = func() error { return killAll(cmd.Process) }
	cmd.WaitDelay = lingerWait
	input, err := cmd.StdinPipe()
	if err != nil {
		stop()
		return nil, err
	}
	output, sink := io.Pipe()
	var stderr head
	cmd.Stdout, cmd.Stderr = sink, &stderr

	p := &Process{Input: input, Output: io.LimitReader(output, MaxOutput), stop: stop, ended: make(chan struct{})}
	context.AfterFunc(ctx, func() { _ = output.CloseWithError(ctx.Err()) })
	started := make(chan error)
	go func() {
		// Linux ties the solver's life to the thread that starts it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		if started <- err; err != nil {
			return
		}
		if err := cmd.Wait(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			p.err = fmt.Errorf("%w%s", err, stderr.suffix())
		}
		_ = killAll(cmd.Process) // usually none are left
		close(p.ended)
		_ = sink.CloseWithError(p.err)
	}()
	if err := <-started; err != nil {
		stop()
		return nil, err
	}
	return p, nil
}

// Stop kills the solver if it still runs, and waits until it is gone.
func (p *Process) Stop() {
	p.stop()
	<-p.ended
}

// Run runs a program to its end with no input, and returns its output. If it fails the
// error wraps an [exec.ExitError].
func Run(ctx context.Context, path string, args ...string) (string, error) {
	p, err := Start(ctx, path, args...)
	if err != nil {
		return "", err
	}
	defer p.Stop()
	_ = p.Input.Close() // fails only if the solver has ended, which reading will tell
	return readAll(p.Output)
}

// ReadFile returns the content of a file that a solver wrote.
func ReadFile(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	return readAll(io.LimitReader(f, MaxOutput))
}

func readAll(r io.Reader) (string, error) {
	var text strings.Builder
	if n, err := io.Copy(&text, r); n < MaxOutput {
		return text.String(), err
	}
	return "", fmt.Errorf("it printed over %d MB", MaxOutput>>20)
}

// Unreadable returns the error for output that is no answer.
func Unreadable(output string) error {
	if output = strings.TrimSpace(output); output == "" {
		return errors.New("it ended without an answer")
	}
	return fmt.Errorf("it gave no answer that can be read: %.*q", maxQuoted, output)
}

// A head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), maxQuoted-len(*h))]...)
	return len(p), nil
}

func (h head) suffix() string {
	if text := strings.TrimSpace(string(h)); text != "" {
		return fmt.Sprintf(": %q", text)
	}
	return ""
}
