package components

// NewWithNodes is New with that many nodes to a grid, or with 0 as many as warm-up chooses.
var NewWithNodes = newBayesian
