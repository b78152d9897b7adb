// Package crash turns a panic into an error. Left alone, a panic ends a Go
// program with status 2, which bsfa keeps for bad input.
package crash

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// ErrPanic is wrapped by the error that Guard makes of a panic.
var ErrPanic = errors.New("internal error")

// Guard calls work, and returns its panic as an error with the stack.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\nThis is a fault in bsfa and not in your input. Please report it with the lines below.\n\n%s",
				ErrPanic, cause, debug.Stack())
		}
	}()
	return work()
}
