// Package csvrow reads and writes the rows of CSV files.
//
// It stands in for encoding/csv, which turns CR LF inside a quoted cell into
// LF, and cannot tell an empty cell from a quoted empty one.
package csvrow

import (
	"bufio"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// noSeparator is the separator of a file with one column: spreadsheets that
// separate with semicolons leave its commas unquoted.
const noSeparator = -1

// maxCells is the number of columns that spreadsheets have.
const maxCells = 16384

// A Row is valid until the next one is read.
type Row struct {
	Cells        [][]byte
	Quoted       bool // some cell was in quotes
	Offset, Line int64
}

// Empty reports whether no cell of r has any text or quotes.
func (r Row) Empty() bool {
	for _, cell := range r.Cells {
		if len(cell) > 0 {
			return false
		}
	}
	return !r.Quoted
}

// A Reader reads rows that end in LF, CR LF or CR.
type Reader struct {
	in           *bufio.Reader
	separator    int
	offset, line int64
	text         []byte
	ends         []int
	cells        [][]byte
}

// NewReader returns a reader of r. Call [Reader.Header] first.
func NewReader(r io.Reader) *Reader {
	r, mark := textin.UTF8(r)
	return &Reader{in: bufio.NewReaderSize(textin.WithoutEndMark(r), 64<<10), offset: int64(mark), line: 1}
}

// Buffered reports whether input has been read and not yet returned.
func (r *Reader) Buffered() bool { return r.in.Buffered() > 0 }

// Next returns the next row, or [io.EOF]. No row follows an error, since a
// broken quote leaves open where the next one starts.
func (r *Reader) Next() (Row, error) {
	row := Row{Offset: r.offset, Line: r.line}
	r.text, r.ends = r.text[:0], r.ends[:0]
	var inQuotes, closed bool // closed: the cell's closing quote was the last byte
	var last byte
	for cellStart, more := 0, true; more; {
		c, err := r.in.ReadByte()
		switch {
		case err == io.EOF && inQuotes:
			return row, fault.New(fault.Syntax, "a quote opens in this row and never closes").At(row.Offset, row.Line)
		case err == io.EOF && r.offset > row.Offset:
			c, r.offset = '\n', r.offset-1
		case err != nil:
			return row, err
		case r.offset-row.Offset > fault.MaxString:
			return row, fault.TooBig("row").At(row.Offset, row.Line)
		}
		r.offset++
		if c == '\r' || (c == '\n' && last != '\r') {
			r.line++
		}
		last = c
		switch {
		case inQuotes && c == '"':
			inQuotes, closed = false, true
		case inQuotes:
			r.text = append(r.text, c)
		case c == '"' && closed:
			r.text, inQuotes = append(r.text, c), true
		case c == '"' && len(r.text) == cellStart:
			inQuotes, row.Quoted = true, true
		case int(c) == r.separator || c == '\n' || c == '\r':
			if r.ends = append(r.ends, len(r.text)); len(r.ends) > maxCells {
				return row, fault.New(fault.Limit, fmt.Sprintf("the row has more than the limit of %d cells", maxCells)).At(row.Offset, row.Line)
			}
			cellStart, closed, more = len(r.text), false, int(c) == r.separator
		case closed:
			return row, fault.New(fault.Syntax, `text follows a closing quote`).Try(`inside quotes, write a quote as ""`).At(row.Offset, r.line)
		default:
			r.text = append(r.text, c)
		}
	}
	r.finishLineEnd(last)
	r.cells = r.cells[:0]
	start := 0
	for _, end := range r.ends {
		r.cells, start = append(r.cells, r.text[start:end:end]), end
	}
	row.Cells = r.cells
	return row, nil
}

// finishLineEnd takes the LF of a CR LF.
func (r *Reader) finishLineEnd(last byte) {
	if last != '\r' {
		return
	}
	if next, _ := r.in.Peek(1); string(next) == "\n" {
		n, _ := r.in.Discard(1)
		r.offset += int64(n)
	}
}
