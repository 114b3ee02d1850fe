//go:build !unix

package process

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

func killAll(p *os.Process) error { return p.Kill() }
