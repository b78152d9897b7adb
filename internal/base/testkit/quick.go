//go:build !long

package testkit

// Long says that the slow tests run too.
const Long = false
