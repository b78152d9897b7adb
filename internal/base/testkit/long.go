//go:build long

package testkit

// Effort multiplies the length of the statistical tests.
const Effort = 6
