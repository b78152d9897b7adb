package store

import (
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
)

// RecordFailure saves why a model failed, until it is next claimed or has results.
func (c *Claim) RecordFailure(failure error) error {
	return c.disk.commit(c.Path(failureFile), []byte(failure.Error()+"\n"))
}

// Failure returns the first line of what ended the last attempt at an unfinished
// model. It is empty if that attempt was stopped, or is still going.
func (m *Model) Failure() string {
	text, _ := filesys.ReadFile(m.Path(failureFile)) // Most models have no such file.
	line, _, _ := strings.Cut(string(text), "\n")
	return line
}
