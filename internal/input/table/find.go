package table

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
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
	wanted := norm.NFC.String(name)
	var same, alike []int
	for i, candidate := range header {
		if candidate == wanted {
			same = append(same, i)
		} else if len(same) == 0 && strings.EqualFold(candidate, wanted) {
			alike = append(alike, i)
		}
	}
	if len(same) == 0 {
		same = alike
	}
	switch {
	case len(same) == 1:
		return same[0], nil
	case len(same) == 0:
		return 0, &ColumnError{name, fmt.Sprintf("%s has no column %q; %s", path, name, suggest.Hint(name, header))}
	case header[same[0]] == header[same[1]]:
		return 0, &ColumnError{name, fmt.Sprintf("columns %d and %d of %s are both named %q; rename one of them",
			same[0]+1, same[1]+1, path, header[same[0]])}
	}
	return 0, &ColumnError{name, fmt.Sprintf("%q could be the column %q or the column %q of %s; spell it as the file does",
		name, header[same[0]], header[same[1]], path)}
}

// columnName tidies a name as the file has it. A column with no name, such as
// R's row names, is called after its position, from 0.
func columnName(cell []byte, position int) string {
	name := string(trim(cell))
	if strings.ContainsAny(name, "\r\n\t\u00a0") {
		name = strings.Join(strings.Fields(name), " ")
	}
	if name == "" {
		return fmt.Sprintf("column%d", position+1)
	}
	return norm.NFC.String(name)
}
