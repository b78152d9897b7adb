//go:build !unix

package memory

import (
	"math"
	"os"
)

// PeakMegabytes returns NaN, since this system does not say.
func PeakMegabytes(*os.ProcessState) float64 { return math.NaN() }
