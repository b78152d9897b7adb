//go:build !amd64 || purego

package vec

// There are no vector kernels here. The declarations let the shared code compile,
// and are never called.
var useAVX2 = false

const noAVX2 = "vec: no AVX2 kernels in this build"

func expAVX2(_, _ []float64) { panic(noAVX2) }

func logAVX2(_, _ []float64) { panic(noAVX2) }

func sumAVX2(_ []float64) float64 { panic(noAVX2) }

func dotAVX2(_, _ []float64) float64 { panic(noAVX2) }

func addScaledAVX2(_, _ []float64, _ float64) { panic(noAVX2) }

func affineAVX2(_, _ []float64, _, _ float64) { panic(noAVX2) }

func mulAVX2(_, _, _ []float64) { panic(noAVX2) }

func addProductAVX2(_, _, _ []float64) { panic(noAVX2) }

func raiseAVX2(_, _ []float64) { panic(noAVX2) }

func logNormalCDFAVX2(_, _, _ []float64) { panic(noAVX2) }

func modeGuessAVX2(_, _, _, _, _ []float64, _ float64) { panic(noAVX2) }

func modeStepAVX2(_, _, _, _, _, _, _ []float64, _, _ float64) { panic(noAVX2) }

func gridNodeAVX2(_, _, _, _, _, _, _ []float64, _, _ float64) { panic(noAVX2) }

func lognormalPriorAVX2(_, _, _, _ []float64, _ float64) { panic(noAVX2) }

func addNormalNoiseAVX2(_, _, _, _, _, _ []float64, _ float64) { panic(noAVX2) }

func addSkewedNoiseAVX2(_, _, _, _, _ []float64, _ float64) { panic(noAVX2) }

func weighAVX2(_, _, _, _ []float64) { panic(noAVX2) }

func logTotalAVX2(_, _, _ []float64) float64 { panic(noAVX2) }

func pickAVX2(_, _, _, _, _, _ []float64) { panic(noAVX2) }

func addMomentsAVX2(_, _, _, _, _, _ []float64) (float64, float64, float64) { panic(noAVX2) }
