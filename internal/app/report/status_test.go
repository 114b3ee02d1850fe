package report

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// screen returns what a terminal shows after some output.
func screen(output string) string {
	lines := strings.Split(output, "\n")
	for i, line := range lines {
		var shown []rune
		for part := range strings.SplitSeq(line, "\r") {
			over := []rune(part)
			shown = append(over, shown[min(len(over), len(shown)):]...)
		}
		lines[i] = strings.TrimRight(string(shown), " ")
	}
	return strings.Join(lines, "\n")
}

func TestStatusLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		line := StartStatusLine(&terminal, 24, "working")
		after := func(wait time.Duration, want string) {
			t.Helper()
			time.Sleep(wait)
			synctest.Wait()
			line.mu.Lock()
			defer line.mu.Unlock()
			if got := screen(terminal.String()); got != want {
				t.Errorf("the screen shows %q, want %q", got, want)
			}
		}
		after(900*time.Millisecond, "")
		after(200*time.Millisecond, "1 s: working")
		line.Set("a text that is wider than the terminal")
		after(time.Second, "2 s: a text that is wid")
		line.Set("gap 3%")
		after(time.Second, "3 s: gap 3%")
		fmt.Fprint(line.Above(&terminal), "note")
		after(time.Second, "note")
		fmt.Fprintln(line.Above(&terminal))
		after(time.Second, "note\n5 s: gap 3%")
		fmt.Fprintln(line.After(&terminal), "done")
		after(time.Second, "note\ndone\n")
	})
}
