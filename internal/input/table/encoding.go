package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func namedEncoding(name string) (encoding.Encoding, error) {
	for _, spelt := range []string{name, strings.ReplaceAll(name, "-", ""), strings.TrimSuffix(strings.ToLower(name), "-sig")} {
		if found, err := htmlindex.Get(spelt); err == nil && found != encoding.Replacement {
			return found, nil
		}
	}
	return nil, problem.InKey("data.encoding", `%q is not a known encoding; some are "utf-8", "utf-16le", "windows-1252", "windows-1251", "gbk" and "shift_jis"`, name)
}

// A text is a file with its encoding known.
type text struct {
	input
	// encoding is nil for UTF-8.
	encoding encoding.Encoding
	// start is the length of the byte order mark.
	start int64
}

// reader gives the text from its start, in UTF-8.
func (t text) reader() io.Reader {
	if t.encoding == nil {
		return t.from(t.start)
	}
	return t.encoding.NewDecoder().Reader(t.from(t.start))
}

// ReadText returns the whole of a text file in UTF-8, whatever its encoding,
// with every line end as \n.
func ReadText(path string) (string, error) {
	in, file, err := openInput(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // nothing was written
	if in, err = unpacked(in); err != nil {
		return "", err
	}
	t, _, _, err := decode(in, "")
	if err != nil {
		return "", err
	}
	var content strings.Builder
	if _, err := io.Copy(&content, t.reader()); err != nil {
		return "", fmt.Errorf("reading %s: %w", path, err)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content.String()), nil
}

// decode finds a file's encoding, and returns it with the number of lines.
func decode(in input, named string) (t text, lines int, notes []string, err error) {
	t, stated := markedText(in)
	if !stated && named != "" {
		if t.encoding, err = namedEncoding(named); err != nil {
			return t, 0, nil, err
		}
		stated = true
		if t.encoding == unicode.UTF8 {
			t.encoding = nil
		}
	}
	found, err := takeCensus(t)
	switch {
	case err != nil:
		return t, 0, nil, err
	case found.binary:
		return t, 0, nil, problem.At(in.path, "this is not text, nor an .xlsx, .dta or Parquet file; save it as one of those")
	case found.invalidLine == 0:
	case stated || found.multibyte:
		// One firm's name in two encodings would become two firms.
		return t, 0, nil, problem.At(fmt.Sprintf("%s, line %d", in.path, found.invalidLine),
			`this line is not UTF-8, as the file otherwise seems to be; save it all as UTF-8, or name its encoding under [data], such as encoding = "windows-1252"`)
	default:
		t.encoding = charmap.Windows1252
		notes = append(notes, fmt.Sprintf("line %d is not UTF-8, so the file is read as Windows-1252; if names look wrong, set encoding under [data]", found.invalidLine))
	}
	return t, found.lines, notes, nil
}

// markedText reads a byte order mark, or the zero bytes that betray UTF-16 without one.
func markedText(in input) (t text, stated bool) {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	head := in.head(512)
	for _, known := range []struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", nil},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", little},
		{"\xfe\xff", big},
	} {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			return text{in, known.encoding, int64(len(known.mark))}, true
		}
	}
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= len(head)/32:
		return text{in, little, 0}, true
	case zeros[0] > len(head)/4 && zeros[1] <= len(head)/32:
		return text{in, big, 0}, true
	}
	return text{input: in}, false
}

// A census is what one quick pass over a text shows.
type census struct {
	// lines is exact enough to size the columns by.
	lines int
	// invalidLine is the first that is not UTF-8, or 0.
	invalidLine int
	// multibyte is whether any character beyond ASCII is valid UTF-8.
	multibyte bool
	binary    bool
}

func takeCensus(t text) (census, error) {
	var found census
	reader, buffer := t.reader(), make([]byte, min(t.Size()+utf8.UTFMax, bufferBytes))
	feeds, returns, kept := 0, 0, 0
	for first := true; ; first = false {
		n, err := io.ReadFull(reader, buffer[kept:])
		atEnd := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !atEnd {
			return found, fmt.Errorf("reading %s: %w", t.path, err)
		}
		chunk := buffer[:kept+n]
		if first && isBinary(chunk[:min(len(chunk), 1024)]) {
			return census{binary: true}, nil
		}
		whole := len(chunk)
		for back := 1; !atEnd && back < utf8.UTFMax; back++ {
			if utf8.RuneStart(chunk[len(chunk)-back]) {
				whole -= back // the character may go on in the next chunk
				break
			}
		}
		found.inspect(chunk[:whole], max(feeds, returns))
		feeds += bytes.Count(chunk[:whole], []byte{'\n'})
		returns += bytes.Count(chunk[:whole], []byte{'\r'})
		if atEnd {
			found.lines = max(feeds, returns) + 1
			return found, nil
		}
		kept = copy(buffer, chunk[whole:])
	}
}

func (c *census) inspect(chunk []byte, linesBefore int) {
	if utf8.Valid(chunk) {
		c.multibyte = c.multibyte || !isASCII(chunk)
		return
	}
	for i := 0; i < len(chunk); {
		r, size := utf8.DecodeRune(chunk[i:])
		c.multibyte = c.multibyte || size > 1
		if r == utf8.RuneError && size == 1 && c.invalidLine == 0 {
			c.invalidLine = linesBefore + 1 + max(bytes.Count(chunk[:i], []byte{'\n'}), bytes.Count(chunk[:i], []byte{'\r'}))
		}
		i += size
	}
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, c := range text {
		bits |= uint64(c)
	}
	return bits&0x8080808080808080 == 0
}

// isBinary lets a few control characters pass, since exports leave them in text.
func isBinary(head []byte) bool {
	controls, zeros := 0, 0
	for _, c := range head {
		if c == 0 {
			zeros++
		} else if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	return controls > 2+len(head)/50 || zeros > len(head)*3/4
}
