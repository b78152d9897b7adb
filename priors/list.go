package priors

import "math"

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// element reads a list in which a single number stands for all, and none for absent.
func element(list []float64, j int, absent float64) float64 {
	if len(list) == 0 {
		return absent
	}
	return list[min(j, len(list)-1)]
}

// repeat writes such a list out.
func repeat(list []float64, size int, absent float64) []float64 {
	full := make([]float64, size)
	for j := range full {
		full[j] = element(list, j, absent)
	}
	return full
}

func scaled(list []float64, factor float64) (result []float64) {
	for _, value := range list {
		result = append(result, factor*value)
	}
	return result
}
