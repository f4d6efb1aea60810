package convert

import (
	"bufio"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/spool"
	"github.com/forthstr/forthstr/convert/problem"
)

// Pairs may share characters, so a small file can name endless text. They may
// name sharingFactor times the file, or sharingFloor bytes if that is more.
const (
	sharingFactor = 4
	sharingFloor  = 64 << 20
)

const maxSpool = 1 << 30

// A pairsReader follows the table of a file, which it spools if it cannot seek.
type pairsReader struct {
	r    io.Reader
	o    *settings
	show func(Part)

	spool    spool.Spool
	file     *io.SectionReader
	table    *bufio.Reader
	chars    *bufio.Reader
	charsAt  int64 // the offset that chars would read next
	at, stop int64 // of the next pair, and of the end of the table so far as known
	number   int64
	total    int64  // of the lengths
	pointed  []bool // for each byte of a small file, whether a pair covers it
}

func (p *pairsReader) next(b *batch) {
	if b.before = p.number; p.file == nil {
		b.err = p.start()
	}
	for b.err == nil && !b.full() {
		b.err = p.pull(b)
	}
}

func (p *pairsReader) Close() error { return p.spool.Close() }

func (p *pairsReader) start() (err error) {
	if p.file = seekable(p.r); p.file == nil {
		most := int64(maxSpool)
		if p.o.cell == 2 {
			most = fault.MaxString // far past what 16 bits can point to
		}
		if n, err := io.Copy(&p.spool, io.LimitReader(p.r, most+1)); err != nil {
			return err
		} else if n > most {
			return fault.New(fault.Limit, fmt.Sprintf("pairs from a pipe are past the limit of %d MiB; give a file", most>>20)).At(most, 0)
		}
		if p.file, err = p.spool.Contents(); err != nil {
			return err
		}
	}
	p.at, p.stop = p.o.offset, p.file.Size()
	if p.at > p.stop {
		return offsetPastEnd(p.at, p.stop)
	}
	if p.stop <= 4<<20 {
		p.pointed = make([]bool, p.stop)
	}
	p.table = bufio.NewReader(io.NewSectionReader(p.file, p.at, p.stop))
	p.chars, p.charsAt = bufio.NewReader(p.file), 0
	return nil
}

func (p *pairsReader) pull(b *batch) error {
	o, size := p.o, p.file.Size()
	if p.number == o.count {
		return io.EOF
	}
	if p.at+2*o.cell > p.stop {
		return p.finish(b)
	}
	cells, err := p.table.Peek(int(2 * o.cell))
	if err != nil {
		return cutShort(err)
	}
	addr, length := o.inOrder(o.readNumber(cells[:o.cell]), o.readNumber(cells[o.cell:]))
	at, offset, start := place{offset: p.at}, addr-o.base, len(b.data)
	p.at, p.number = p.at+2*o.cell, p.number+1
	if length > 0 && offset >= p.at && o.count < 0 {
		p.stop = min(p.stop, offset)
	}
	var flaw *Error
	switch {
	case length == 0: // its address is never used, and often 0
		if offset < 0 || offset > size {
			offset = at.offset
		}
	case offset < 0 || offset+length > size:
		flaw = fault.New(fault.OutOfRange, fmt.Sprintf("the pair has address %d and length %d, but the file holds the addresses %d to %d; check base, first and order", addr, length, o.base, o.base+size-1))
	case offset < p.at && offset+length > o.offset && o.count < 0:
		flaw = fault.New(fault.OutOfRange, fmt.Sprintf("the pair has address %d and length %d, which lies in the table itself; check base, first and order", addr, length))
	case length > fault.MaxString:
		flaw = fault.TooBig("string")
	default:
		if p.total += length; p.total > max(sharingFloor, sharingFactor*size) {
			err := fault.New(fault.Limit, fmt.Sprintf("the pairs name %d bytes in a file of %d, which is past the limit; check the format", p.total, size))
			err.Offset, err.Number = at.offset, p.number
			return err
		}
		if err := p.readChars(b, offset, int(length)); err != nil {
			return cutShort(err)
		}
	}
	if b.add(start, offset, at, flaw); p.show != nil {
		p.show(Part{Kind: Count, Offset: at.offset, Bytes: cells, Number: p.number, Label: fmt.Sprintf("addr %d len %d", addr, length)})
		p.show(Part{Kind: Chars, Offset: offset, Bytes: b.data[start:], Number: p.number})
	}
	_, err = p.table.Discard(len(cells))
	return err
}

func (p *pairsReader) readChars(b *batch, offset int64, length int) error {
	if offset != p.charsAt {
		if _, err := p.file.Seek(offset, io.SeekStart); err != nil {
			return err
		}
		p.chars.Reset(p.file)
	}
	p.charsAt = offset + int64(length)
	for i := offset; i < p.charsAt && p.pointed != nil; i++ {
		p.pointed[i] = true
	}
	b.data = appendRepeat(b.data, 0, length)
	_, err := io.ReadFull(p.chars, b.data[len(b.data)-length:])
	return err
}

// cutShort keeps a file that shrinks while it is read from passing as whole.
func cutShort(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// finish is for a table that ends before any count is reached.
func (p *pairsReader) finish(b *batch) error {
	size := p.file.Size()
	if p.o.count >= 0 {
		return tooFew(p.o.count, p.number, p.at)
	}
	if p.stop == size && p.at < size {
		return fault.New(fault.Truncated, fmt.Sprintf("a pair takes %d bytes but only %s", 2*p.o.cell, remain(int(size-p.at)))).At(p.at, 0)
	}
	first, unread := p.at, size-p.at-p.total
	if p.pointed != nil {
		unread = 0
		for i := size - 1; i >= p.at; i-- {
			if !p.pointed[i] {
				first, unread = i, unread+1
			}
		}
	}
	if unread > 0 {
		b.remark(fault.Warn(fault.Unread, "no pair points to "+problem.Count(unread, "byte")+" after the table, such as filler or old strings").At(first, 0))
	}
	return io.EOF
}
