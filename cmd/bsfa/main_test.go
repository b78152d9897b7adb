package main

import (
	"runtime/debug"
	"testing"

	"github.com/spf13/cobra"
)

func TestAPanicIsAFailureAndNotBadInput(t *testing.T) {
	broken := &cobra.Command{Use: "broken", Run: func(*cobra.Command, []string) { panic("as this test intends") }}
	root.AddCommand(broken)
	root.SetArgs([]string{"broken"})
	defer func() {
		root.RemoveCommand(broken)
		root.SetArgs(nil)
		debug.SetTraceback("single")
	}()
	if status := execute(); status != statusFailed {
		t.Errorf("got %v", status)
	}
}
