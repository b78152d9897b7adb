package filesys

import (
	"errors"
	"testing"
	"time"
)

func TestAFileThatIsLeftOpenIsNamedAsTheCause(t *testing.T) {
	defer func(before time.Duration) { patience = before }(patience)
	patience = 50 * time.Millisecond
	dir := t.TempDir()
	path := newFile(t, dir, "estimates.csv")
	hold(t, path)
	for _, err := range []error{Rename(newFile(t, dir, "new"), path), Remove(path), RemoveAll(dir)} {
		if !errors.Is(err, ErrInUse) {
			t.Errorf("got %v", err)
		}
	}
}

func TestPathsWithADriveOrARoot(t *testing.T) {
	for path, want := range map[string]string{
		`data/a.csv`: `D:\study\data\a.csv`, `..\a.csv`: `D:\a.csv`, `\data\a.csv`: `D:\data\a.csv`,
		`C:\a.csv`: `C:\a.csv`, `C:/a.csv`: `C:/a.csv`, `C:a.csv`: `C:a.csv`, `\\server\share\a.csv`: `\\server\share\a.csv`,
	} {
		if got := Resolve(`D:\study`, path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
