package process

import "syscall"

// dieWithParent ends a solver even if this program is killed outright.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
