package lab

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

// ownGroup gives a command a process group, all of which is killed if its context ends.
func ownGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// killChildren kills the program that nsenter started. nsenter then reaps it and ends,
// so waiting for nsenter means that the program's ports and locks are free.
func killChildren(cmd *exec.Cmd) {
	list, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", cmd.Process.Pid))
	children := strings.Fields(string(list))
	for _, child := range children {
		if pid, err := strconv.Atoi(child); err == nil {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended by itself
		}
	}
	if len(children) == 0 {
		_ = cmd.Cancel() // nsenter has not started it yet, or the kernel does not list children
	}
}
