// Package lab runs real cluster products on hosts that are Linux namespaces, so that
// tests can crash hosts and cut the links between them.
//
// Each host has its own network, mounts, process ids and host name. A bridge in a
// further namespace joins the hosts, and nothing joins it to the machine's network. Every
// namespace is held by a shell that reads from a pipe of the test's process, so nothing
// outlives the test, however that ends.
package lab

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
)

// Patience is how long the lab waits for anything. It is many times what an idle
// machine needs, since only a failing test waits that long.
const Patience = 3 * time.Minute

// A Lab is a set of hosts, of which every two have a link that can be cut.
type Lab struct {
	tb    testing.TB
	hosts []*Host
	cuts  map[[2]string]bool
}

// A Host is one machine of a [Lab]. It knows the others by their names.
type Host struct {
	Name    string
	Address string
	// Dir is a folder for the host's data, which it sees as [Home].
	Dir string

	tb      testing.TB
	space   *namespace
	daemons []*exec.Cmd
}

// Home is where each host sees its own [Host.Dir]. The path is short enough for sockets.
const Home = "/run/host"

// New makes a lab with the named hosts. If this process may not make namespaces, the
// test is skipped, or fails where QUORATE_NEED_TOOLS is set.
func New(tb testing.TB, names ...string) *Lab {
	tb.Helper()
	for _, program := range []string{"unshare", "nsenter", "setpriv", "ip", "nft"} {
		testkit.Need(tb, program)
	}
	probe := exec.CommandContext(tb.Context(), "unshare", append(unshareFlags, "sh", "-c", "ip link add bridge0 type bridge && nft add table inet t")...)
	if output, err := probe.CombinedOutput(); err != nil {
		if os.Getenv("QUORATE_NEED_TOOLS") != "" {
			tb.Fatalf("the lab needs root and network namespaces: %v: %s", err, output)
		}
		tb.Skipf("the lab needs root and network namespaces: %v: %s", err, output)
	}

	l := &Lab{tb: tb, cuts: map[[2]string]bool{}}
	hostsFile := "127.0.0.1 localhost\n"
	for i, name := range names {
		h := &Host{Name: name, Address: "10.77.0." + strconv.Itoa(i+1), Dir: tb.TempDir(), tb: tb}
		l.hosts = append(l.hosts, h)
		hostsFile += h.Address + " " + name + "\n"
	}
	bridge := newNamespace(tb, "ip link add bridge0 type bridge; ip link set bridge0 up")
	for i, h := range l.hosts {
		h.Write("hosts", hostsFile)
		h.space = newNamespace(tb, `hostname "$1"; mount -t tmpfs lab /run; mount -t tmpfs lab /dev/shm
			mkdir `+Home+`; mount --bind "$2" `+Home+`; mount --bind "$2/hosts" /etc/hosts`, h.Name, h.Dir)
		tb.Cleanup(h.finish)
		// The bridge's commands keep this process's view of process ids.
		script := fmt.Sprintf("ip link add port%d type veth peer name eth0 netns %d; ip link set port%[1]d master bridge0 up", i, h.space.pid)
		if output, err := exec.CommandContext(tb.Context(), "nsenter", bridge.flag("net", "net"), "sh", "-ec", script).CombinedOutput(); err != nil {
			tb.Fatalf("joining %s to the bridge: %v: %s", h.Name, err, output)
		}
		h.MustShell("ip link set lo up; ip address add " + h.Address + "/24 dev eth0; ip link set eth0 up")
	}
	return l
}

// Host returns the host with a name.
func (l *Lab) Host(name string) *Host {
	i := slices.IndexFunc(l.hosts, func(h *Host) bool { return h.Name == name })
	if i < 0 {
		l.tb.Fatalf("the lab has no host %q", name)
	}
	return l.hosts[i]
}

// SetLinks cuts or mends the links between pairs of hosts, as nearly at once as it can.
func (l *Lab) SetLinks(up bool, pairs ...[2]string) {
	l.tb.Helper()
	var touched []string
	for _, pair := range pairs {
		l.cuts[pair], l.cuts[[2]string{pair[1], pair[0]}] = !up, !up
		touched = append(touched, pair[:]...)
	}
	for _, h := range l.hosts {
		if !slices.Contains(touched, h.Name) {
			continue
		}
		rules := "flush ruleset; add table inet lab; add chain inet lab input { type filter hook input priority 0; }"
		for _, other := range l.hosts {
			if l.cuts[[2]string{h.Name, other.Name}] {
				rules += "; add rule inet lab input ip saddr " + other.Address + " drop"
			}
		}
		if output, err := h.Run("nft", rules); err != nil {
			l.tb.Fatalf("setting the links of %s: %v: %s", h.Name, err, output)
		}
	}
}

// Between returns the links between two sides.
func Between(side, other []string) [][2]string {
	var pairs [][2]string
	for _, a := range side {
		for _, b := range other {
			pairs = append(pairs, [2]string{a, b})
		}
	}
	return pairs
}

// Await polls observe until it returns want, and fails the test after [Patience].
func Await(tb testing.TB, what, want string, observe func() string) {
	tb.Helper()
	if got := Settle(want, 0, Patience, observe); got != want {
		tb.Fatalf("%s: got %q, want %q", what, got, want)
	}
}

// Settle polls observe until it has returned want for some time without a break, or
// until patience runs out. It returns the last observation.
func Settle(want string, hold, patience time.Duration, observe func() string) string {
	deadline := time.Now().Add(patience)
	var since time.Time
	for ; ; time.Sleep(500 * time.Millisecond) {
		start := time.Now()
		got := observe()
		switch {
		case got != want:
			since = time.Time{}
		case since.IsZero():
			since = start
		}
		if got == want && start.Sub(since) >= hold {
			return got
		}
		if got != want && start.After(deadline) {
			return got
		}
	}
}

// Value returns the rest of the first line of text that starts with a key.
func Value(text, key string) string {
	for line := range strings.Lines(text) {
		if value, ok := strings.CutPrefix(line, key); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// Write writes a file in the host's folder, and returns the path at which the host sees it.
func (h *Host) Write(name, content string) string {
	h.tb.Helper()
	path := filepath.Join(h.Dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		h.tb.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		h.tb.Fatal(err)
	}
	return filepath.Join(Home, name)
}

// command returns a command that runs on the host, in its folder. It may not raise its
// priority, as Corosync would, to the harm of everything else on the machine.
func (h *Host) command(ctx context.Context, args ...string) *exec.Cmd {
	enter := []string{
		h.space.flag("net", "net"), h.space.flag("mount", "mnt"), h.space.flag("uts", "uts"), h.space.flag("pid", "pid_for_children"),
		"setpriv", "--bounding-set=-sys_nice", "env", "--chdir=" + Home,
	}
	cmd := exec.CommandContext(ctx, "nsenter", append(enter, args...)...)
	// Settings of the user's, such as ETCDCTL_ENDPOINTS or a proxy, must not reach the lab.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + Home}
	cmd.WaitDelay = time.Second
	ownGroup(cmd)
	return cmd
}

// Run runs a program on the host, and returns all that it printed.
func (h *Host) Run(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(h.tb.Context(), Patience)
	defer cancel()
	output, err := h.command(ctx, args...).CombinedOutput()
	return string(output), err
}

// MustShell runs a shell script on the host, and fails the test if a command in it fails.
func (h *Host) MustShell(script string) string {
	h.tb.Helper()
	output, err := h.Run("sh", "-ec", script)
	if err != nil {
		h.tb.Fatalf("on %s, %s: %v: %s", h.Name, script, err, output)
	}
	return output
}

// Start starts a program that runs until [Host.Crash]. If the test fails, it shows the
// end of what the program printed.
func (h *Host) Start(args ...string) {
	h.tb.Helper()
	log, err := os.OpenFile(filepath.Join(h.Dir, "log"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o644)
	if err != nil {
		h.tb.Fatal(err)
	}
	defer log.Close()
	cmd := h.command(context.Background(), args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		h.tb.Fatal(err)
	}
	h.daemons = append(h.daemons, cmd)
}

// Running reports whether a program was started on the host since it last crashed.
func (h *Host) Running() bool { return len(h.daemons) > 0 }

// Crash kills the programs that were started on the host, with no chance to say goodbye.
// Its files stay.
func (h *Host) Crash() {
	for _, cmd := range h.daemons {
		killChildren(cmd)
	}
	for _, cmd := range h.daemons {
		_ = cmd.Wait()   // it was killed
		_ = cmd.Cancel() // this ends whatever it had started, if anything
	}
	h.daemons = nil
}

// Log returns all that the host's programs have printed.
func (h *Host) Log() string {
	log, _ := os.ReadFile(filepath.Join(h.Dir, "log")) // there is none before the first start
	return string(log)
}

func (h *Host) finish() {
	h.Crash()
	if lines := strings.Split(h.Log(), "\n"); h.tb.Failed() {
		const shown = 25
		h.tb.Logf("the log of %s ends:\n%s", h.Name, strings.Join(lines[max(len(lines)-shown, 0):], "\n"))
	}
}

var unshareFlags = []string{"--net", "--mount", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"}

// A namespace is a set of namespaces, held by a process that ends with the test.
type namespace struct{ pid int }

// newNamespace makes the namespaces, and runs a script with arguments in them.
func newNamespace(tb testing.TB, script string, args ...string) *namespace {
	tb.Helper()
	shell := []string{"sh", "-ec", script + "\necho ready; read -r end", "sh"}
	cmd := exec.CommandContext(context.Background(), "unshare", slices.Concat(unshareFlags, shell, args)...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdin, errIn := cmd.StdinPipe()
	stdout, errOut := cmd.StdoutPipe()
	if errIn != nil || errOut != nil {
		tb.Fatal(errIn, errOut)
	}
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	end := func() {
		_ = stdin.Close()                  // the shell's read fails, and that ends all inside
		_, _ = io.Copy(io.Discard, stdout) // Wait must come after the last read
		_ = cmd.Wait()
	}
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "ready\n" {
		end()
		tb.Fatalf("making a namespace: %s", &stderr)
	}
	tb.Cleanup(end)
	return &namespace{cmd.Process.Pid}
}

// flag returns the flag with which nsenter enters one of the namespaces.
func (n *namespace) flag(name, file string) string {
	return fmt.Sprintf("--%s=/proc/%d/ns/%s", name, n.pid, file)
}
