package table

import (
	"archive/zip"
	"bytes"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// checkArchive goes by the archive's directory, so that nothing is unpacked first.
func checkArchive(in input) error {
	archive, err := zip.NewReader(in, in.Size())
	if err != nil {
		return damagedWorkbook(in.path, err)
	}
	room, isWorkbook := uint64(maxWorkbookBytes), false
	for _, part := range archive.File {
		if part.UncompressedSize64 > room || in.Size() > maxWorkbookBytes {
			return problem.At(in.path, "unpacked, the workbook is larger than %d MiB, which is the limit; save the sheet as CSV", maxWorkbookBytes>>20)
		}
		room -= part.UncompressedSize64
		name := strings.ToLower(part.Name)
		isWorkbook = isWorkbook || strings.Contains(name, "workbook") && strings.HasSuffix(name, ".xml")
	}
	if !isWorkbook {
		return problem.At(in.path, "this is a zip archive, or an .ods or .xlsb workbook, which bsfa does not read; unpack it, or save it as .xlsx, as by: soffice --headless --convert-to xlsx %q", in.path)
	}
	return nil
}

// checkCells counts the cells up to the last of each row, formatted or filled.
// The library makes room for all of them, so a small file could take gigabytes.
func checkCells(file *excelize.File, path string) (err error) {
	file.Pkg.Range(func(name, content any) bool {
		part, _ := name.(string)
		sheet, _ := content.([]byte)
		if strings.Contains(part, "worksheets/") && countCells(sheet) > maxSheetCells {
			err = problem.At(path, "a sheet spans more than %d cells, counting empty ones with a format, which is the limit; save the data's sheet as CSV", maxSheetCells)
		}
		return err == nil
	})
	return err
}

// countCells follows the addresses in a sheet's XML, such as r="AB12".
func countCells(sheet []byte) (count int) {
	previous := 0
	for address := range bytes.SplitSeq(sheet, []byte(` r=`)) {
		column := 0
		for i := 1; i < min(len(address), 4) && address[i]-'A' < 26; i++ {
			column = 26*column + int(address[i]-'A') + 1
		}
		if column <= previous {
			previous = 0 // a new row
		}
		count, previous = count+column-previous, column
	}
	return count
}
