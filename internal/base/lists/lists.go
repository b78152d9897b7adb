// Package lists holds the steps on slices that package slices lacks.
package lists

// Pick returns the values at some places.
func Pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = values[place]
	}
	return picked
}

// Map converts each item. It keeps nil apart from empty, as JSON does.
func Map[From, To any](items []From, convert func(From) To) []To {
	if items == nil {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Range lists the whole numbers from first up to, but without, end.
func Range(first, end int) []int {
	numbers := make([]int, end-first)
	for i := range numbers {
		numbers[i] = first + i
	}
	return numbers
}

// Zeros returns so many lists of zeros, each of that length.
func Zeros(count, length int) [][]float64 {
	zeros := make([][]float64, count)
	for i := range zeros {
		zeros[i] = make([]float64, length)
	}
	return zeros
}
