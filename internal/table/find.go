package table

import (
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/problem"
)

// A ColumnError says that a name picks no column of a file, or several. It is
// a fault in the input, and has no place, so that the caller can say where in
// the config the name stands.
type ColumnError struct {
	// Name is as it was asked for.
	Name string
	// Message names the file, the cause and the fix.
	Message string
}

func (e *ColumnError) Error() string { return e.Message }

func (e *ColumnError) Unwrap() error { return &problem.Input{Message: e.Message} }

// Find returns the position in a header of the column that a name picks: the
// one spelt the same, or else the only one that differs in letter case alone.
// Its error is a *ColumnError.
func Find(path string, header []string, name string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, candidate := range header {
			if same(candidate, name) {
				return i, nil
			}
		}
	}
	return 0, &ColumnError{name, fmt.Sprintf("%s has no column %q", path, name)}
}
