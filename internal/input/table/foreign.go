package table

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// In a fix, FILE stands for the file's path in quotes, and CSV for the same with that extension.
const (
	fromRDS    = `in R, run: write.csv(readRDS(FILE), CSV, row.names = FALSE)`
	fromRData  = `in R, run: write.csv(get(load(FILE)[1]), CSV, row.names = FALSE)`
	fromSPSS   = `in R, run: write.csv(haven::read_sav(FILE), CSV, row.names = FALSE)`
	fromSAS    = `in R, run: write.csv(haven::read_sas(FILE), CSV, row.names = FALSE)`
	fromOffice = `save it from Excel as .xlsx with no password, or run: soffice --headless --convert-to xlsx FILE`
	unpackIt   = "unpack it first"
)

// foreign lists the first bytes of files that users may take for readable ones.
var foreign = []struct{ start, what, fix string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", fromOffice},
	{"X\n\x00\x00\x00", "an .rds file of R", fromRDS},
	{"RDX2\n", "a saved workspace of R", fromRData},
	{"RDX3\n", "a saved workspace of R", fromRData},
	{"BZh91AY", "compressed with bzip2", unpackIt},
	{"\xfd7zXZ", "compressed with xz", unpackIt},
	{"\x28\xb5\x2f\xfd", "compressed with Zstandard", unpackIt},
	{"7z\xbc\xaf", "a 7-Zip archive", unpackIt},
	{"$FL2", "an SPSS file", fromSPSS},
	{"$FL3", "an SPSS file", fromSPSS},
	{strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60", "a SAS data set", fromSAS},
	{"ARROW1", "an Arrow file", "save it as Parquet"},
	{"%PDF-", "a PDF document", "save the table as CSV"},
	{"<!DOCTYPE", "a web page", "download the data itself"},
	{"<!doctype", "a web page", "download the data itself"},
	{"<html", "a web page", "download the data itself"},
	{"<?xml", "an XML document", "save it as CSV or .xlsx"},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"},
}

// refuseForeign names a format that is not read, with the line that converts it.
func refuseForeign(path string, head []byte) error {
	extension := filepath.Ext(path)
	for _, other := range foreign {
		if !bytes.HasPrefix(head, []byte(other.start)) {
			continue
		}
		// R unpacks its own files.
		if fix := map[string]string{".rds": fromRDS, ".rda": fromRData, ".rdata": fromRData}[strings.ToLower(extension)]; fix != "" && other.fix == unpackIt {
			other.what, other.fix = "a data file of R", fix
		}
		quote := func(name string) string { return fmt.Sprintf("%q", filepath.ToSlash(name)) }
		converted := strings.TrimSuffix(path, extension) + ".csv"
		if converted == path {
			converted += ".csv"
		}
		fix := strings.NewReplacer("FILE", quote(path), ", CSV,", ", "+quote(converted)+",").Replace(other.fix)
		return problem.At(path, "this is %s, which bsfa does not read; %s", other.what, fix)
	}
	return nil
}
