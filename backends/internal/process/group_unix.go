//go:build unix

package process

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives a solver a process group of its own. Its children can then be killed
// with it, and Ctrl-C at the terminal is not taken for a crash.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
}

func killAll(p *os.Process) error {
	if err := syscall.Kill(-p.Pid, syscall.SIGKILL); err != nil {
		return p.Kill()
	}
	return nil
}
