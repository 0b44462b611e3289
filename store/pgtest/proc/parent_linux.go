package proc

import "syscall"

// endWithParent uses SIGQUIT, on which PostgreSQL takes its own children with it.
func endWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGQUIT }
