package table

import "github.com/bsfa-go/bsfa/internal/base/problem"

// The limits stand far above real use. They turn a wrong or damaged file into
// a quick message, where it would otherwise exhaust the machine.
const (
	maxFileBytes     = 16 << 30
	maxWorkbookBytes = 256 << 20 // unpacked
	maxSheetCells    = 10_000_000
	maxColumns       = 120_000 // the most that Stata allows
	maxCellBytes     = 64 << 10
	maxLineBytes     = 16 << 20
	maxValues        = 1_000_000_000 // rows times the columns read
)

func fileTooLarge(path string) error {
	return problem.At(path, "the file is larger than %d GiB, which is the limit; save only the rows and columns that you need", maxFileBytes>>30)
}

func tooManyColumns(place string) error {
	return problem.At(place, "there are more than %d columns, which is the limit; save only the columns that you need", maxColumns)
}

func cellTooLong(place string) error {
	return problem.At(place, "a cell is longer than %d KiB, which is the limit; look for a quote that is never closed, or shorten the cell", maxCellBytes>>10)
}

func tooManyValues(place string) error {
	return problem.At(place, "the columns asked for hold more than %d values, which is the limit; save only the rows that you need", maxValues)
}

// excerpt shortens a cell for a message.
func excerpt(cell []byte) string {
	const most = 40
	if letters := []rune(string(cell[:min(len(cell), 4*most+4)])); len(letters) > most {
		return string(letters[:most]) + "..."
	}
	return string(cell)
}
