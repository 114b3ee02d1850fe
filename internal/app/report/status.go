package report

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"quorate/internal/read/input"
)

const (
	// statusDelay is how long a run lasts before it shows its status. Most end sooner.
	statusDelay = time.Second
	// statusInterval is the time between two drawings of the line.
	statusInterval = 200 * time.Millisecond
)

// A StatusLine is the last line of a terminal, on which a long run says what it is doing
// and for how long it has run. Its methods may be called from any goroutine.
type StatusLine struct {
	terminal io.Writer
	width    int
	done     chan struct{}

	mu      sync.Mutex
	text    string
	drawn   int  // the cells that the line takes on the screen now
	midLine bool // other output has not ended its line, so there is no room
	closed  bool
}

// StartStatusLine returns a status line for a terminal of the given width. It must be closed.
func StartStatusLine(terminal io.Writer, width int, text string) *StatusLine {
	s := &StatusLine{terminal: terminal, width: width, text: text, done: make(chan struct{})}
	start := time.Now()
	go func() {
		for wait := statusDelay; ; wait = statusInterval {
			select {
			case <-s.done:
				return
			case <-time.After(wait):
				s.draw(time.Since(start))
			}
		}
	}()
	return s
}

// Set changes the text, which appears at the next drawing.
func (s *StatusLine) Set(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.text = text
}

func (s *StatusLine) draw(elapsed time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.midLine {
		return
	}
	// A line that filled the last column would wrap, and could not be drawn over.
	line := []rune(fmt.Sprintf("%d s: %s", int(elapsed.Seconds()), input.Printable(s.text)))
	for len(line) > 0 && cells(string(line)) >= s.width {
		line = line[:len(line)-1]
	}
	width := cells(string(line))
	s.print("\r" + string(line) + strings.Repeat(" ", max(0, s.drawn-width)))
	s.drawn = width
}

// erase uses spaces and no escape sequence, so it works on every terminal.
func (s *StatusLine) erase() {
	if s.drawn > 0 {
		s.print("\r" + strings.Repeat(" ", s.drawn) + "\r")
		s.drawn = 0
	}
}

func (s *StatusLine) print(text string) {
	_, _ = io.WriteString(s.terminal, text) // progress is not worth an error
}

// Close erases the line for good. It may be called again, and on nil.
func (s *StatusLine) Close() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.erase(); !s.closed {
		s.closed = true
		close(s.done)
	}
}

// Above returns a writer to w whose lines appear above the status line.
func (s *StatusLine) Above(w io.Writer) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.erase(); len(p) > 0 {
			s.midLine = p[len(p)-1] != '\n'
		}
		return w.Write(p)
	})
}

// After returns a writer to w that closes the status line first. It is for the result.
func (s *StatusLine) After(w io.Writer) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		s.Close()
		return w.Write(p)
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }
