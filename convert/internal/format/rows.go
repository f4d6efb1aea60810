package format

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// NumberName is that of the column with the number of each record.
const NumberName = "record"

// NumberField describes that column.
var NumberField = record.Field{Name: NumberName, Type: record.ULong, Size: 4}

// A RowTaker takes rows of UTF-8 values.
type RowTaker interface {
	// Columns returns the fields that have a value.
	Columns() []record.Field
	// IsNumbered reports whether the first of those is [NumberField]. A row may lack it, and
	// an unused record then has no row.
	IsNumbered() bool
	// AddRow adds the record of a row to b. The values are nil for an unused
	// record; err, if set, is what is wrong with the row.
	AddRow(b *Batch, values [][]byte, at Place, err *Error)
}

// A Table turns records into rows, and rows into records. It is for one goroutine.
type Table interface {
	RowTaker
	// Fork returns the same table for another goroutine.
	Fork() Table
	// Values returns those of a record, or nil for an unused one. They are valid
	// until the next call.
	Values(it Item) ([][]byte, *Error)
	// IsNull reports whether a column of a record in use has no value at all, not even an empty text.
	IsNull(item []byte, column int) bool
	// Stored returns the bytes that the record of an item has in its file.
	Stored(item []byte) []byte
	// Check gives report the problems of the fields of a record, and checkText each
	// of its texts, with the name of the field.
	Check(data []byte, report func(*Error), checkText func(name string, text []byte))
}

// ColumnNames returns the names of the columns of t.
func ColumnNames(t RowTaker) (names []string) {
	for _, f := range t.Columns() {
		names = append(names, f.Name)
	}
	return names
}

// A RowSource is the source for formats that are read a row at a time.
type RowSource struct {
	// ReadRow reads a row, and adds to b what it holds, if anything.
	ReadRow func(b *Batch) error
	// Buffered reports whether ReadRow would not have to wait for input.
	Buffered func() bool
	Naming   Naming

	count int64
}

// Next ends a batch where input runs dry, so that a slow pipe is answered at once.
func (s *RowSource) Next(b *Batch) error {
	b.Before, b.Naming = s.count, s.Naming
	err := s.ReadRow(b)
	for err == nil && !b.Full() && s.Buffered() {
		err = s.ReadRow(b)
	}
	s.count += int64(len(b.Items))
	return err
}

// AddString adds the text of a row. If the row gives no offset, its own place
// stands in.
func (b *Batch) AddString(text, offset []byte, at Place, err *Error) {
	given := at.Offset
	if len(offset) > 0 && err == nil {
		n, parseErr := strconv.ParseUint(strings.TrimSuffix(string(offset), ".0"), 10, 63) // pandas writes 7.0
		given = int64(n)
		if parseErr != nil {
			err = fault.New(fault.Syntax, fmt.Sprintf("the offset %s is not a whole number", fault.Quote(offset))).Try("correct it, or leave it out")
		}
	}
	start := len(b.Data)
	b.Data = append(b.Data, text...)
	b.Add(start, given, at, err)
}

// RemarkUnread warns that a column or key, which kind says, is not converted.
func (b *Batch) RemarkUnread(kind, name string, at Place) {
	b.Remark(fault.Warn(fault.Unread, fmt.Sprintf("the %s %s is not converted", kind, fault.Quote([]byte(name)))).At(at.Offset, at.Line))
}

// TextAsBlocks returns the source of a modern format whose text becomes blocks only as a whole, of at most so many bytes.
func TextAsBlocks(r io.Reader, most, size int, toBlocks func(text []byte, warn func(*Error)) ([]byte, error)) Source {
	var blocks []byte
	isRead := false
	readBlock := func(b *Batch) error {
		if !isRead {
			text, err := io.ReadAll(io.LimitReader(r, int64(most)+1))
			if len(text) > most {
				return fault.Whole(fault.New(fault.Limit, "the text is past the limit of "+fault.SizeLimit(int64(most))).Try("split it"))
			}
			if isRead = true; err == nil {
				blocks, err = toBlocks(text, b.Remark)
			}
			if err != nil {
				return err
			}
		}
		if len(blocks) == 0 {
			return io.EOF
		}
		start := len(b.Data)
		b.Data, blocks = append(b.Data, blocks[:size]...), blocks[size:]
		b.Add(start, 0, Place{}, nil)
		return nil
	}
	return &RowSource{ReadRow: readBlock, Buffered: func() bool { return true }, Naming: Naming{Unnumbered: true}}
}
