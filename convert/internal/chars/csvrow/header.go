package csvrow

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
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
	Spaced       bool  // a blank follows each separator, as in a file typed by hand
	Above        []Row // the rows before it, but for blank lines and Excel's sep=
}

// Key returns the form in which the names of columns are compared.
func Key(name string) string {
	return norm.NFC.String(strings.ToLower(strings.TrimSpace(name)))
}

// A rawLine is a line as it stands in the file, without its line end.
type rawLine struct {
	text         []byte
	offset, line int64
}

// Header reads up to the first row that names all the wanted columns, which
// also shows the separator. For a file of blank lines or none it returns
// [io.EOF].
func (r *Reader) Header(wanted []string) (Header, error) {
	var lines []rawLine
	var nearest rawLine // the line that names the most wanted columns
	missing := wanted
	for r.line <= headerLines && r.offset < headerBytes {
		line, err := r.readRawLine()
		if err == io.EOF && nearest.text != nil {
			break
		} else if err != nil {
			return Header{}, err
		}
		lines = append(lines, line)
		for _, first := range rowStarts(lines) {
			text := joinLines(lines[first:])
			for _, separator := range separatorsOf(text) {
				names := namesIn(text, separator)
				lacks := lacking(wanted, names)
				if len(lacks) == 0 {
					r.separator = separator
					h := Header{Names: names, Offset: lines[first].offset, Line: lines[first].line, Above: rowsOf(lines[:first], separator)}
					h.Spaced = len(names) > 1 && bytes.Count(text, []byte{byte(separator), ' '}) == len(names)-1
					return h, h.checkDoubles(wanted)
				}
				if len(lacks) < len(missing) || (nearest.text == nil && len(bytes.TrimSpace(text)) > 0) {
					nearest, missing = line, lacks
				}
			}
		}
	}
	return Header{}, noHeader(missing[0], nearest, r.line > headerLines)
}

func noHeader(column string, nearest rawLine, gaveUp bool) error {
	for _, separator := range separatorsOf(nearest.text) {
		if _, err := readerOf(nearest.text, separator).Next(); errors.Is(err, fault.Limit) {
			return fault.From(err).At(nearest.offset, nearest.line)
		}
	}
	err := fault.New(fault.Syntax, fmt.Sprintf("no header row names the column %q", column))
	err.Hint = "the file needs a header, with commas, semicolons or tabs between the names"
	if gaveUp {
		err.Hint += fmt.Sprintf(", in its first %d lines; if you have sorted the rows, move the header back to the top", headerLines)
	}
	textin.NoteWide(err, nearest.text)
	if i := bytes.IndexRune(nearest.text, utf8.RuneError); i >= 0 && !utf8.Valid(nearest.text) {
		err.Hint += "; " + transcode.NotUTF8(fault.Syntax, nearest.text[i]).Details()
	}
	return err.At(nearest.offset, max(nearest.line, 1))
}

func lacking(wanted, names []string) (lacks []string) {
	has := make(map[string]bool, len(names))
	for _, name := range names {
		has[name] = true
	}
	for _, name := range wanted {
		if !has[Key(name)] {
			lacks = append(lacks, name)
		}
	}
	return lacks
}

func (h Header) checkDoubles(wanted []string) error {
	times := make(map[string]int, len(h.Names))
	for _, name := range h.Names {
		times[name]++
	}
	for _, name := range wanted {
		if times[Key(name)] > 1 {
			return fault.New(fault.Syntax, fmt.Sprintf("two columns are named %q", name)).Try("rename or remove one").At(h.Offset, h.Line)
		}
	}
	return nil
}

// readRawLine reads a line with no regard for quotes, which a title need not pair.
func (r *Reader) readRawLine() (rawLine, error) {
	line := rawLine{offset: r.offset, line: r.line}
	for r.offset < headerBytes {
		c, err := r.in.ReadByte()
		if err == io.EOF && len(line.text) > 0 {
			break
		} else if err != nil {
			return line, err
		}
		r.offset++
		if c == '\n' || c == '\r' {
			r.finishLineEnd(c)
			break
		}
		line.text = append(line.text, c)
	}
	r.line++
	return line, nil
}

// rowStarts returns the lines at which a row that ends with the last one could
// start: an earlier line whose open quote the last one closes, or the last.
func rowStarts(lines []rawLine) (starts []int) {
	last := len(lines) - 1
	if hasOpenQuote(lines[last]) {
		for i, line := range lines[:last] {
			if hasOpenQuote(line) {
				starts = append(starts, i)
			}
		}
	}
	return append(starts, last)
}

func hasOpenQuote(line rawLine) bool { return bytes.Count(line.text, []byte{'"'})%2 == 1 }

func joinLines(lines []rawLine) []byte {
	text := slices.Clone(lines[0].text)
	for _, line := range lines[1:] {
		text = append(append(text, '\n'), line.text...)
	}
	return text
}

func separatorsOf(line []byte) (found []int) {
	for _, c := range []byte(",;\t") {
		if bytes.IndexByte(line, c) >= 0 {
			found = append(found, int(c))
		}
	}
	return append(found, noSeparator)
}

func readerOf(text []byte, separator int) *Reader {
	return &Reader{in: bufio.NewReader(bytes.NewReader(text)), separator: separator}
}

// parseRow reports whether text is exactly one row.
func parseRow(text []byte, separator int) (Row, bool) {
	r := readerOf(text, separator)
	row, err := r.Next()
	return row, err == nil && r.offset == int64(len(text))
}

// namesIn returns the keys of the cells of text, or none if it is no row.
func namesIn(text []byte, separator int) (names []string) {
	row, ok := parseRow(text, separator)
	for i := 0; ok && i < len(row.Cells); i++ {
		names = append(names, Key(string(Unguard(row.Cells[i]))))
	}
	return names
}

// rowsOf reads the lines above the header. One that is no row, as a title with
// a stray quote, becomes a single cell.
func rowsOf(lines []rawLine, separator int) (rows []Row) {
	for len(lines) > 0 {
		first, taken := lines[0], 1
		row := Row{Cells: [][]byte{first.text}}
		for n := 1; n <= len(lines); n++ {
			if parsed, ok := parseRow(joinLines(lines[:n]), separator); ok {
				row, taken = parsed, n
				break
			}
		}
		row.Offset, row.Line = first.offset, first.line
		isHint := len(first.text) == len("sep=;") && bytes.HasPrefix(first.text, []byte("sep="))
		isBlank := len(bytes.Trim(first.text, " ")) == 0
		if !isHint && !isBlank {
			rows = append(rows, row)
		}
		lines = lines[taken:]
	}
	return rows
}
