package theory

// At returns the derivative at one point.
func (m Map) At(point int, beta []float64) float64 {
	sum := m.offset
	for _, s := range m.summands {
		sum += s.scale * s.values[point] * beta[s.term]
	}
	return sum
}
