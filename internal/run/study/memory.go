package study

import (
	"runtime/debug"

	"github.com/bsfa-go/bsfa/internal/run/store"
)

// collectEagerly has garbage collected early while long columns are read, until
// the function that it returns is called. The heap would otherwise grow to twice
// what is in use. Columns hold no pointers, so collecting costs next to nothing.
func collectEagerly(draws *store.Draws) (restore func()) {
	const longColumn = 1 << 20
	if draws.Chains*draws.PerChain < longColumn {
		return func() {}
	}
	before := debug.SetGCPercent(5)
	return func() { debug.SetGCPercent(before) }
}
