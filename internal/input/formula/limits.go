package formula

// The limits lie well above real use, and bound the time and memory that a
// mistake can take. docs/formulas.md states them.
const (
	maxLength = 50_000
	// maxDepth bounds nested brackets, and maxChain the operations that feed one another.
	maxDepth = 50
	maxChain = 500
	// maxTerms bounds one equation, with its factors' levels.
	maxTerms = 1200
	// maxOrder bounds the pieces that : joins into one term.
	maxOrder = 10
	// maxProducts bounds the work of multiplying out, repeats included.
	maxProducts = 20 * maxTerms
	maxLag      = 1000
	// maxCells bounds rows times terms in one equation: 8 GB.
	maxCells = 1_000_000_000
)
