// Command generate writes the AVX2 kernels of package vec. Each kernel here has
// a plain Go twin in that package, which says what it computes.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("amd64,!purego")
	basicKernels()
	gridKernels()
	emitConstants()
	build.Generate()
}
