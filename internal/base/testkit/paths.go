// Package testkit holds what the tests of several packages need.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// root is found before any test can change the working folder, and from that
// folder rather than this file's path, which -trimpath and cross-builds hide.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Root returns a path inside the repository.
func Root(elements ...string) string { return filepath.Join(append([]string{root}, elements...)...) }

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
