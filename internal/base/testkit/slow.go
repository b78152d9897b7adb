package testkit

import "testing"

// Slow keeps a test for the tag long, so that go test ./... stays quick.
func Slow(t testing.TB) {
	t.Helper()
	if Effort == 1 {
		t.Skip("slow: run it with -tags long")
	}
}
