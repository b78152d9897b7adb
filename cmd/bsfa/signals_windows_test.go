package main

import (
	"os"
	"syscall"

	"golang.org/x/sys/windows"
)

var (
	stopSignals = []os.Signal{os.Interrupt}
	signallable = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
)

// signal presses Ctrl-Break, which Go takes as it does Ctrl-C, and which can be sent to one process.
func (p *process) signal(os.Signal) error {
	return windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, uint32(p.Process.Pid))
}
