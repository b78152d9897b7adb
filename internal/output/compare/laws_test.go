package compare

import "testing"

func TestLawsAreComparedOnlyWhereAllElseIsAlike(t *testing.T) {
	under := func(name, law, noise string, efficiency ...float64) Entry {
		e := entry(name, "abcde", efficiency...)
		e.Stored.Spec.Name, e.Stored.Spec.Distribution, e.Stored.Spec.NoiseDistribution = name, law, noise
		return e
	}
	other, stuck := under("other", "weibull", "", 0.1, 0.2, 0.3, 0.4, 0.5), under("stuck", "rayleigh", "", 0.1, 0.2, 0.3, 0.4, 0.5)
	other.Stored.Spec.Frontier, stuck.Result.Converged = "y ~ x", false
	wantLines(t, compared(
		under("a", "half-normal", "", 0.5, 0.6, 0.7, 0.8, 0.9), other, stuck,
		under("b", "gamma", "", 0.4, 0.5, 0.6, 0.7, 0.8), under("c", "half-normal", "student-t", 0.6, 0.5, 0.7, 0.8, 0.95),
	).Laws(),
		"a|half-normal||0.700||||", "b|gamma|a|0.600|-0.100|1.000|0.0|1.00", "c|half-normal, student-t noise|a|0.710|0.010|0.900|8.0|0.00")
}
