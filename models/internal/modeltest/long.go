//go:build long

package modeltest

// Ten times the runs find a fault a third of the size.
const jointRuns = 3000
