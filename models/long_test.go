//go:build long

package models_test

// These runs are about as precise as the references.
const referenceLength = 10
