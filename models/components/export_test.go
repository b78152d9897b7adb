package components

// NewWithNodes is New with that many nodes to a grid.
var NewWithNodes = newBayesian
