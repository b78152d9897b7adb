package filesys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func newFile(t *testing.T, dir, name string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(name), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func hold(t *testing.T, path string) *os.File {
	t.Helper()
	reader, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reader.Close() })
	return reader
}

func TestAMissingParentIsNotAFileInTheWay(t *testing.T) {
	dir := t.TempDir()
	file := newFile(t, dir, "file")
	for path, want := range map[string]bool{
		dir: false, filepath.Join(dir, "new", "deeper"): false, filepath.Join("new", "deeper"): false,
		file: true, filepath.Join(file, "new", "deeper"): true,
	} {
		if got := BlockedByFile(path); got != want {
			t.Errorf("%s: got %v", path, got)
		}
	}
}

func TestAFileThatIsBeingReadIsReplacedAndRemoved(t *testing.T) {
	dir := t.TempDir()
	path := newFile(t, dir, "old")
	readBriefly := func() {
		reader := hold(t, path)
		time.AfterFunc(100*time.Millisecond, func() { _ = reader.Close() })
	}
	readBriefly()
	if err := Rename(newFile(t, dir, "new"), path); err != nil {
		t.Fatal(err)
	}
	if content, err := ReadFile(path); err != nil || string(content) != "new" {
		t.Fatalf("got %q, %v", content, err)
	}
	readBriefly()
	if err := Remove(path); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("after its removal: %v", err)
	}
}

func TestAClosedPipeIsRecognised(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	if _, err := writer.WriteString("unread"); !IsClosedPipe(err) {
		t.Errorf("with no reader: %v", err)
	}
	_ = writer.Close()
	if _, err := writer.WriteString("unwritten"); IsClosedPipe(err) {
		t.Errorf("with no writer: %v", err)
	}
}
