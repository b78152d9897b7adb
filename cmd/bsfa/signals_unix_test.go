//go:build unix

package main

import (
	"os"
	"syscall"
)

var (
	stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}
	signallable *syscall.SysProcAttr
)

func (p *process) signal(signal os.Signal) error { return p.Process.Signal(signal) }
