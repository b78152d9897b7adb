// Package crash turns a panic into an error. Left alone, a panic ends a Go
// program with status 2, which bsfa keeps for bad input.
package crash

import (
	"fmt"
	"runtime/debug"
)

// Guard calls work, and returns its panic as an error with the stack.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\nThis is a fault in bsfa and not in your input. Please report it with the lines below.\n\n%s",
				cause, debug.Stack())
		}
	}()
	return work()
}
