package pairs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
)

// An encoder holds the strings back, since their addresses depend on how many
// there are.
type encoder struct {
	format.InOrder
	*options
	order          binary.ByteOrder
	lengths, chars spool.Spool
	count, size    int64
	length         []byte // room for one cell
	err            error  // of the spools
}

// charsAddress returns where the characters start, after a table of count pairs.
func (e *encoder) charsAddress(count int64) int64 {
	return e.base + e.extent.Offset + count*e.pairSize()
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	space, length := int64(1)<<(8*e.cell), int64(len(it.Text))
	addr := e.charsAddress(e.count+1) + e.size
	if addr+max(length, 1) > space {
		message := fmt.Sprintf("with this string the file ends at address %d, but cell=%d reaches only %d", addr+length, e.cell, space-1)
		return dst, fault.New(fault.OutOfRange, message).Try("lower the base, or widen the cell")
	}
	e.count++
	e.size += length
	e.length = format.AppendNumber(e.length[:0], length, int(e.cell), e.order)
	if e.err == nil {
		_, e.err = e.lengths.Write(e.length)
	}
	if e.err == nil {
		_, e.err = e.chars.Write(it.Text)
	}
	return dst, nil
}

func (e *encoder) Finish(w io.Writer) error {
	lengths, lengthsErr := e.lengths.Contents()
	chars, charsErr := e.chars.Contents()
	if err := errors.Join(e.err, lengthsErr, charsErr); err != nil {
		return err
	}
	in, out := bufio.NewReader(lengths), bufio.NewWriterSize(w, format.BatchBytes)
	addr := e.charsAddress(e.count)
	for range e.count {
		if _, err := io.ReadFull(in, e.length); err != nil {
			return err
		}
		length := format.ReadNumber(e.length, e.order)
		if _, err := out.Write(e.appendPair(out.AvailableBuffer(), addr, length, e.order)); err != nil {
			return err
		}
		addr += length
	}
	if _, err := out.ReadFrom(chars); err != nil {
		return err
	}
	return out.Flush()
}

func (e *encoder) Close() error { return errors.Join(e.lengths.Close(), e.chars.Close()) }
