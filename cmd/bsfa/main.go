// Command bsfa fits stochastic frontier models with endogenous inputs.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/memory"
	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// An exitStatus is an error that a command returns once it has said what
// happened, to end with that status and print nothing more.
type exitStatus int

const (
	statusDone         exitStatus = 0
	statusFailed       exitStatus = 1
	statusBadInput     exitStatus = 2
	statusNotConverged exitStatus = 3
	statusStopped      exitStatus = 4
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// worsen makes s the graver of two statuses, for a command that takes several models.
func (s *exitStatus) worsen(other exitStatus) {
	gravity := []exitStatus{statusDone, statusNotConverged, statusStopped, statusBadInput, statusFailed}
	if slices.Index(gravity, other) > slices.Index(gravity, *s) {
		*s = other
	}
}

func (s exitStatus) orNil() error {
	if s == statusDone {
		return nil
	}
	return s
}

func main() { os.Exit(int(execute())) }

func execute() exitStatus {
	// No recover reaches a panic in a goroutine that lacks crash.Guard, nor the
	// runtime's own failures. This makes those abort, in place of status 2.
	debug.SetTraceback("crash")
	memory.CollectWithinLimit()
	defer runtime.KeepAlive(memory.Ballast())

	err := crash.Guard(executeRoot)
	status := conclude(err)
	if asJSON && printDocument(status, err) != nil {
		return statusFailed
	}
	return status
}

// conclude says what went wrong, if the command has not.
func conclude(err error) exitStatus {
	var status exitStatus
	if err == nil || errors.As(err, &status) {
		return status
	}
	// Where there is no SIGPIPE to end it, a command whose reader has gone ends as quietly.
	if !filesys.IsClosedPipe(err) {
		fmt.Fprintln(os.Stderr, "bsfa:", err)
	}
	if problem.IsInput(err) {
		return statusBadInput
	}
	return statusFailed
}
