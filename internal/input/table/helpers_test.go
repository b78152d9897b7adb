package table

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

var nan = math.NaN()

func readBytes(name string, content []byte, options Options, request Request) (*Table, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	file, err := open(input{io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), name}, options)
	if err != nil {
		return nil, err
	}
	defer file.close()
	return read(name, file, options, request)
}

func wantColumns(t *testing.T, got *Table, err error, want ...Column) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got.Columns, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(Column{}, "Label", "Precision")); diff != "" {
		t.Errorf("columns (-want +got):\n%s", diff)
	}
}

func wantRefusal(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !problem.IsInput(err) {
		t.Fatalf("want a fault in the input, got %v", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q is not in the message: %v", part, err)
		}
	}
}

func wantNote(t *testing.T, got *Table, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(got.Remarks(), "\n"), part) {
		t.Errorf("%q is not in the notes %q", part, got.Remarks())
	}
}

func numbers(name string, values ...float64) Column { return Column{Name: name, Numbers: values} }

func labels(name string, values ...string) Column { return Column{Name: name, Text: values} }
