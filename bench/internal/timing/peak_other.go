//go:build !unix

package timing

import (
	"math"
	"os"
)

// peakMegabytes returns NaN, since this system does not say.
func peakMegabytes(*os.ProcessState) float64 { return math.NaN() }
