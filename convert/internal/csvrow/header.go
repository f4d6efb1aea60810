package csvrow

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// The header is looked for in so many lines, and so many bytes, at the start.
const (
	headerLines = 100
	headerBytes = 1 << 20
)

// A Header holds the [Key] of each column's name.
type Header struct {
	Names        []string
	Offset, Line int64
	Spaced       bool // a blank follows each separator, as in a file typed by hand
}

// Key returns the form in which the names of columns are compared.
func Key(name string) string {
	return norm.NFC.String(strings.ToLower(strings.TrimSpace(name)))
}

// Header skips any title and reads the first line that names all the wanted
// columns, which also shows the separator. For a file of blank lines or none
// it returns [io.EOF].
func (r *Reader) Header(wanted []string) (Header, error) {
	var nearest Header
	var nearestLine []byte
	missing := wanted
	for r.line <= headerLines && r.offset < headerBytes {
		h := Header{Offset: r.offset, Line: r.line}
		line, err := r.rawLine()
		if err == io.EOF && nearestLine == nil || err != nil && err != io.EOF {
			return h, err
		} else if err == io.EOF {
			break
		}
		for _, separator := range separatorsOf(line) {
			h.Names = split(line, separator)
			lacks := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return slices.Contains(h.Names, Key(name)) })
			if len(lacks) == 0 {
				r.separator = separator
				h.Spaced = len(h.Names) > 1 && bytes.Count(line, []byte{byte(separator), ' '}) == len(h.Names)-1
				return h, h.checkDoubles(wanted)
			}
			if len(lacks) < len(missing) || nearestLine == nil && len(bytes.TrimSpace(line)) > 0 {
				nearest, nearestLine, missing = h, line, lacks
			}
		}
	}
	message := fmt.Sprintf("no header row names the column %q; the file needs a header, with commas, semicolons or tabs between the names", missing[0]) + textin.WideHint(nearestLine)
	if i := bytes.IndexRune(nearestLine, utf8.RuneError); i >= 0 && !utf8.Valid(nearestLine) {
		message += "; " + transcode.NotUTF8(nearestLine[i])
	}
	return nearest, fault.New(fault.Syntax, message).At(nearest.Offset, max(nearest.Line, 1))
}

func (h Header) checkDoubles(wanted []string) error {
	for _, name := range wanted {
		if slices.Contains(h.Names[slices.Index(h.Names, Key(name))+1:], Key(name)) {
			return fault.New(fault.Syntax, fmt.Sprintf("two columns are named %q; rename or remove one", name)).At(h.Offset, h.Line)
		}
	}
	return nil
}

// rawLine reads a line with no regard for quotes, which a title need not pair.
func (r *Reader) rawLine() (line []byte, err error) {
	for r.offset < headerBytes {
		c, err := r.in.ReadByte()
		if err == io.EOF && len(line) > 0 {
			break
		} else if err != nil {
			return nil, err
		}
		r.offset++
		if c == '\n' || c == '\r' {
			r.finishLineEnd(c)
			break
		}
		line = append(line, c)
	}
	r.line++
	return line, nil
}

func separatorsOf(line []byte) (found []int) {
	for _, c := range []byte(",;\t") {
		if bytes.IndexByte(line, c) >= 0 {
			found = append(found, int(c))
		}
	}
	return append(found, noSeparator)
}

// split returns the keys of the cells of line, or none if it is no row.
func split(line []byte, separator int) (names []string) {
	r := Reader{in: bufio.NewReader(bytes.NewReader(line)), separator: separator}
	row, _ := r.Next()
	for _, cell := range row.Cells {
		names = append(names, Key(string(Unguard(cell))))
	}
	return names
}
