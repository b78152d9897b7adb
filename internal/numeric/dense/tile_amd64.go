//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func addTile(c []float64, cStride int, a []float64, aStride int, strip []float64) {
	if !hasAVX2 {
		addTilePlain(c, cStride, a, aStride, strip)
		return
	}
	addTileAVX2(&c[0], cStride, &a[0], aStride, &strip[0], len(strip)/tileCols)
}

// addTileAVX2 is addTilePlain for a depth of at least 1.
//
//go:noescape
func addTileAVX2(c *float64, cStride int, a *float64, aStride int, strip *float64, depth int)
