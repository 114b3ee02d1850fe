package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"quorate/internal/testkit"
)

// onTerminal runs a command line with a pseudo-terminal of its own as standard output
// and error, and returns what it wrote there.
func onTerminal(t *testing.T, columns uint16, args ...string) (output string, status int) {
	t.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no pseudo-terminals:", err)
	}
	defer master.Close()
	fd := int(master.Fd())
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0) != nil || unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: columns}) != nil {
		t.Fatal("cannot set up the pseudo-terminal:", err)
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	written := make(chan []byte)
	go func() {
		data, _ := io.ReadAll(master) // it ends with an error when the terminal is closed
		written <- data
	}()
	status = run(t.Context(), args, strings.NewReader(""), terminal, terminal)
	if err := terminal.Close(); err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(<-written), "\r\n", "\n"), status
}

func TestMessagesWrapAtWordsOnATerminal(t *testing.T) {
	t.Setenv("TERM", "dumb") // no status line, however slow the machine
	const columns = 60
	model := testkit.File(t, "m.yaml", "routers: [r]\nservers: {a: {attach: r}, b: {attach: r}, c: {attach: r}}\n")
	for _, args := range [][]string{{"solve", model, "--out", model + ".txt"}, {"solve", model, "--target", "nothing"}, {"help"}} {
		got, _ := onTerminal(t, columns, args...)
		whole := invoke(t, "", args...)
		if !slices.Equal(strings.Fields(got), strings.Fields(whole.stderr+whole.stdout)) || strings.Count(got, "\n") < 2 {
			t.Errorf("%q prints other words on a terminal, or does not wrap:\n%s", args, got)
		}
		for line := range strings.Lines(got) {
			if len([]rune(line)) > columns+1 && !strings.HasPrefix(line, "  quorate ") {
				t.Errorf("%q: this line is too wide: %s", args, line)
			}
		}
	}
}

func TestProseFitsANarrowTerminal(t *testing.T) {
	t.Setenv("TERM", "dumb")
	const columns = 50
	args := []string{"eval", testkit.Root("examples", "three-sites.yaml"), "--target", "etcd", "--events", "fail frankfurt"}
	got, _ := onTerminal(t, columns, args...)
	if whole := succeed(t, args...); got == whole || !slices.Equal(strings.Fields(got), strings.Fields(whole)) {
		t.Errorf("a narrow terminal gets other words, or the same lines:\n%s", got)
	}
	for line := range strings.Lines(got) {
		if len([]rune(line)) > columns+1 {
			t.Errorf("this line is too wide: %s", line)
		}
	}
}

func TestNoPictureGoesToATerminal(t *testing.T) {
	if got, status := onTerminal(t, 200, "batch", "plot", "results.jsonl", "--format", "png"); status != exitInvalid || !strings.Contains(got, "--out plot.png") {
		t.Errorf("exit status %d and %q", status, got)
	}
}
