//go:build !amd64 || purego

package dense

func addTile(c []float64, cStride int, a []float64, aStride int, strip []float64) {
	addTilePlain(c, cStride, a, aStride, strip)
}
