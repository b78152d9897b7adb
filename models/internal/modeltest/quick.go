//go:build !long

package modeltest

const jointRuns = 300
