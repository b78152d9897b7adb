//go:build long

package study

import "testing"

func TestAFaultAtEveryFileOperation(t *testing.T) { injectFaults(t, 1) }
