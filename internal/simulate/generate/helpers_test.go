package generate

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, text string, overrides ...string) *config.Study {
	t.Helper()
	study, err := prepare.ReadConfig(write(t, "study.toml", text), overrides)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func draw(t *testing.T, study *config.Study) (*Process, *table.Table) {
	t.Helper()
	p, err := New(study)
	if err != nil {
		t.Fatal(err)
	}
	data, err := p.Draw(2)
	if err != nil {
		t.Fatal(err)
	}
	return p, data
}
