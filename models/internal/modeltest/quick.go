//go:build !long

package modeltest

// Effort multiplies the length of the statistical tests.
const Effort = 1
