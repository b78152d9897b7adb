package main

import (
	"errors"
	"fmt"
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
	if _, err := windows.GetConsoleCP(); err != nil {
		return fmt.Errorf("there is no console to press Ctrl-Break in: %w", errors.ErrUnsupported)
	}
	return windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, uint32(p.Process.Pid))
}
