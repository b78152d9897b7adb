package table

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

type format int

const (
	textFormat format = iota
	stataFormat
	workbookFormat
	parquetFormat
)

// An input is the bytes of a file, and its name for messages.
type input struct {
	*io.SectionReader
	path string
}

// from returns a reader of its own that starts at an offset.
func (in input) from(offset int64) io.Reader {
	return io.NewSectionReader(in, offset, in.Size()-offset)
}

// head returns the first bytes, as many as there are up to count.
func (in input) head(count int) []byte {
	head := make([]byte, min(int64(count), in.Size()))
	n, _ := in.ReadAt(head, 0) // a fault shows again when the file is read
	return head[:n]
}

// An onDisk is a source that closes its file.
type onDisk struct {
	source
	file *os.File
}

func (s onDisk) close() {
	s.source.close()
	_ = s.file.Close() // nothing was written
}

func openFile(path string, options Options) (source, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	in, file, err := openInput(path)
	if err != nil {
		return nil, err
	}
	opened, err := open(in, options)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return onDisk{opened, file}, nil
}

func openInput(path string) (input, *os.File, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return input{}, nil, cannotOpen(path, err)
	case !info.Mode().IsRegular():
		return input{}, nil, problem.At(path, "this is a folder, a pipe or a device; name a file")
	case info.Size() > maxFileBytes:
		return input{}, nil, fileTooLarge(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return input{}, nil, cannotOpen(path, err)
	}
	return input{io.NewSectionReader(file, 0, info.Size()), path}, file, nil
}

func cannotOpen(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return problem.At(path, "there is no such file; a path in a config starts from the config's folder, and one on the command line from the working folder")
	}
	return problem.At(path, "the file cannot be opened: %v", errors.Unwrap(err))
}

func open(file input, options Options) (source, error) {
	in, err := unpacked(file)
	if err != nil {
		return nil, err
	}
	kind, err := formatOf(in)
	if err != nil {
		return nil, err
	}
	if isGzip(file) && (kind == workbookFormat || kind == parquetFormat) {
		return nil, problem.At(in.path, "this is a workbook or a Parquet file inside a gzip file; unpack it first")
	}
	opened, err := [...]func(input, Options) (source, error){
		textFormat: openText, stataFormat: openStata, workbookFormat: openWorkbook, parquetFormat: openParquet,
	}[kind](in, options)
	if err != nil {
		return nil, err
	}
	about := opened.describe()
	about.notes = append(about.notes, options.idleKeys(kind)...)
	switch {
	case len(about.header) == 0:
		err = problem.At(about.name, "there are no columns")
	case len(about.header) > maxColumns:
		err = tooManyColumns(about.name)
	default:
		return opened, nil
	}
	opened.close()
	return nil, err
}

// formatOf goes by a file's first bytes, since its extension is often wrong.
func formatOf(in input) (format, error) {
	head := in.head(32)
	switch {
	case len(head) == 0:
		return 0, problem.At(in.path, "the file is empty; save or copy it again")
	case isStata(head):
		return stataFormat, nil
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return workbookFormat, nil
	case bytes.HasPrefix(head, []byte("PAR1")) && len(head) > 4 && head[4] < ' ' && head[4] != '\t':
		return parquetFormat, nil
	}
	if err := refuseForeign(in.path, head); err != nil {
		return 0, err
	}
	switch extension := strings.ToLower(filepath.Ext(in.path)); extension {
	case ".parquet":
		return parquetFormat, nil
	case ".dta", ".xlsx":
		return 0, problem.At(in.path, "the file does not start as a %s file does; save it again, or rename it to .csv if it is text", extension)
	}
	return textFormat, nil
}
