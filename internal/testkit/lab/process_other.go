//go:build !linux

package lab

import "os/exec"

// Only Linux has namespaces, so on other systems [New] skips the test before these run.

func ownGroup(*exec.Cmd) {}

func killChildren(cmd *exec.Cmd) { _ = cmd.Process.Kill() }
