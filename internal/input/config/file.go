package config

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// maxFileBytes leaves room for a prior's covariance over 200 terms.
const maxFileBytes = 1 << 20

func readFile(path string) (string, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", problem.At(path, "there is no such config file; `bsfa init DATAFILE` prints one to start from")
	}
	var content []byte
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(file, maxFileBytes+1))
		_ = file.Close() // only read
	}
	switch {
	case err != nil:
		return "", problem.At(path, "cannot read the config: %v", cmp.Or(errors.Unwrap(err), err))
	case len(content) > maxFileBytes:
		return "", problem.At(path, "is over the limit of 1 MiB for a config; a data file goes under [data], as file = \"...\"")
	}
	// Windows PowerShell's > writes UTF-16, and marks it as such.
	if wide, err := unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(content); err == nil && !bytes.ContainsRune(wide, utf8.RuneError) {
		content = wide
	}
	if !utf8.Valid(content) || bytes.IndexByte(content, 0) >= 0 {
		return "", problem.At(path, "is not UTF-8 text; a config is a TOML file, saved as UTF-8")
	}
	return strings.TrimPrefix(string(content), "\ufeff"), nil
}
