package compare

import "gonum.org/v1/gonum/stat"

// Spearman returns the correlation of two sets of efficiencies' ranks.
func Spearman(x, y []float64) float64 { return stat.Correlation(ranks(x), ranks(y), nil) }
