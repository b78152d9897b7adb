// Package testkit holds what the tests of several packages need.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns a path inside the repository.
func Root(elements ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(file), "..", ".."}, elements...)...)
}

// Shared returns a path inside the folder of real data beside the repository.
// That data is not ours to ship, so the test is skipped where the folder is absent.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	folder := Root("..", "shared")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("needs real data that is not distributed with bsfa: there is no folder ../shared")
	}
	return filepath.Join(append([]string{folder}, elements...)...)
}
