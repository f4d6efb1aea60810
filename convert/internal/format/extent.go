package format

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// An Extent says which part of a file holds the data.
type Extent struct {
	Offset int64 // where it starts
	Length int64 // that it may take, or 0 for the rest of the file
	Count  int64 // of items, or All
	// If HasCountAt is set, the number of items is stored at CountAt, and Count is only the most.
	CountAt    int64
	HasCountAt bool
	CountType  record.Type // empty for ucell
	CountExtra int64       // by which the stored number is more than that of the items

	Fill int64 // the byte that is written before Offset, and into gaps
	// Option, if set, is the one option that has given Offset and Count. Its range
	// may run past the end of the file, which then gets only a warning.
	Option string
}

// All is the Count of an extent that runs to the end of the file.
const All = -1

func (e Extent) countType() record.Type { return cmp.Or(e.CountType, record.UCell) }

// CountColumn returns the field of the stored count.
func (e Extent) CountColumn(order binary.ByteOrder) *record.Column {
	return WholeColumn("count", e.countType(), order)
}

// WholeColumn returns a field that stands alone, of a type that [record.Type.IsWhole].
func WholeColumn(name string, t record.Type, order binary.ByteOrder) *record.Column {
	layout, _ := record.ParseLayout(strings.NewReader(name + " " + string(t))) // that is a layout
	return record.NewCodec(nil, order).Columns(layout)[0]
}

// PastEnd returns the error for a file of the given size, which ends before e starts.
func (e Extent) PastEnd(size int64) *Error {
	return fault.New(fault.Truncated, fmt.Sprintf("%s is past the end of the file, which has %s", cmp.Or(e.Option, fmt.Sprintf("offset=%d", e.Offset)), fault.Count(size, "byte"))).At(size, 0)
}

// TooFew returns the error for a file that ends at offset, after fewer items than e has.
func (e Extent) TooFew(items, offset int64) *Error {
	if e.Option != "" && items > 0 {
		return fault.Warn(fault.Truncated, "the file ends inside "+e.Option).At(offset, 0)
	}
	if e.Option != "" {
		return e.PastEnd(offset)
	}
	count, end := fmt.Sprintf("count=%d", e.Count), "the file"
	if e.HasCountAt {
		count = fmt.Sprintf("the count at byte %d is %d,", e.CountAt, e.Count)
	}
	if e.Length > 0 {
		end = "the room for the data"
	}
	return fault.New(fault.Truncated, fmt.Sprintf("%s but %s ends after %d", count, end, items)).At(offset, 0)
}

const keepOutside = "migrate and restore keep them"

// LeftOutBefore returns the warning for the first size bytes of a file, which hold something.
func (e Extent) LeftOutBefore(size int64) *Error {
	message := fmt.Sprintf("%s leaves out the first %s, which hold more than filler", cmp.Or(e.Option, fmt.Sprintf("offset=%d", e.Offset)), fault.Count(size, "byte"))
	return fault.Warn(fault.Outside, message).Try(keepOutside)
}

// LeftOutAfter returns the warning for the bytes from offset on, which hold something.
func (e Extent) LeftOutAfter(offset int64) *Error {
	option := fmt.Sprintf("count=%d", e.Count)
	if e.Count == All {
		option = fmt.Sprintf("length=%d", e.Length)
	}
	message := cmp.Or(e.Option, option) + " leaves out the bytes from here on, which hold more than filler"
	return fault.Warn(fault.Outside, message).Try(keepOutside).At(offset, 0)
}

// FilledHead returns the warning for an output that starts with filler, for want of the old bytes.
func FilledHead(head []byte) *Error {
	message := fmt.Sprintf("the output starts with %s of 0x%02X, where the original may have had a header or a count", fault.Count(len(head), "byte"), head[0])
	return fault.Warn(fault.Outside, message).Try("migrate and restore keep those")
}
