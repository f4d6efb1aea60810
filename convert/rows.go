package convert

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A puller is the source for formats that are read a row at a time.
type puller struct {
	// pull reads a row, and adds to b what it holds, if anything.
	pull     func(b *batch) error
	buffered func() bool // pull would not wait
	unit     string
	number   int64
}

func (p *puller) next(b *batch) {
	b.before, b.unit = p.number, p.unit
	for b.err = p.pull(b); b.err == nil && !b.full() && p.buffered(); {
		b.err = p.pull(b)
	}
	p.number += int64(len(b.items))
}

// addString adds the text of a row. The row's own offset stands in for one
// that it does not give.
func (b *batch) addString(text, offset []byte, at place, err *Error) {
	start, given := len(b.data), at.offset
	if len(offset) > 0 && err == nil {
		n, bad := strconv.ParseUint(strings.TrimSuffix(string(offset), ".0"), 10, 63) // as pandas writes it
		if given = int64(n); bad != nil {
			err = fault.New(fault.Syntax, fmt.Sprintf("the offset %s is not a whole number; correct it, or leave it out", fault.Quote(offset)))
		}
	}
	b.data = append(b.data, text...)
	b.add(start, given, at, err)
}

func unreadColumn(kind, name string, at place) *Error {
	return fault.Warn(fault.Unread, fmt.Sprintf("the %s %s is not converted", kind, fault.Quote([]byte(name)))).At(at.offset, at.line)
}
