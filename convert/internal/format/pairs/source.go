package pairs

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
)

// maxTracked is the largest file in which each byte is checked to have a pair.
const maxTracked = 4 << 20

// A source follows the table of a file, which it spools if it cannot seek.
type source struct {
	*options
	order binary.ByteOrder
	r     io.Reader

	spool    spool.Spool
	file     *io.SectionReader
	table    *bufio.Reader
	chars    *bufio.Reader
	charsAt  int64 // the offset that chars would read next
	next     int64 // the offset of the next pair
	tableEnd int64 // so far as it is known
	count    int64
	total    int64  // of the lengths
	covered  []bool // for each byte of a small file, whether a pair points to it

	onDamage format.OnDamage
	salvaged []entry // if it has damage to pass over
	whole    []byte  // all of such a file
}

func (s *source) Next(b *format.Batch) (err error) {
	b.Before = s.count
	if s.file == nil {
		if err = s.open(); err == nil && s.onDamage != format.IgnoreDamage {
			err = s.findDamage(b)
		}
	}
	read := s.readString
	if s.salvaged != nil {
		read = s.readSalvaged
	}
	for err == nil && !b.Full() {
		err = read(b)
	}
	return err
}

func (s *source) Close() error { return s.spool.Close() }

func (s *source) open() (err error) {
	most := int64(math.MaxInt64)
	if s.cell == 2 {
		most = fault.MaxString // far past what 16 bits can point to
	}
	if s.file, err = format.RandomUpTo(s.r, &s.spool, most); err != nil {
		return err
	}
	s.next, s.tableEnd = s.extent.Offset, s.file.Size()
	if s.next > s.file.Size() {
		return s.extent.PastEnd(s.file.Size())
	}
	if s.file.Size() <= maxTracked {
		s.covered = make([]bool, s.file.Size())
	}
	s.table = bufio.NewReader(io.NewSectionReader(s.file, s.next, s.tableEnd))
	s.chars = bufio.NewReader(s.file)
	return nil
}

// readString adds the string of the next pair to b.
func (s *source) readString(b *format.Batch) error {
	if s.count == s.extent.Count {
		return s.warnOfOutside(b)
	}
	if s.next+s.pairSize() > s.tableEnd {
		return s.endTable(b)
	}
	cells, err := s.table.Peek(int(s.pairSize()))
	if err != nil {
		return cutShort(err)
	}
	addr, length := s.readPair(cells, s.order)
	at, offset, start := format.Place{Offset: s.next}, addr-s.base, len(b.Data)
	s.next += s.pairSize()
	s.count++
	if length > 0 && offset >= s.next && s.extent.Count == format.All {
		s.tableEnd = min(s.tableEnd, offset)
	}
	pairErr := s.checkPair(addr, length)
	if length == 0 && (offset < 0 || offset > s.file.Size()) {
		offset = at.Offset // the address of a null string is never used, and often 0
	}
	if length > 0 && pairErr == nil {
		if err := s.readChars(b, at, offset, length); err != nil {
			return err
		}
	}
	b.Add(start, offset, at, pairErr)
	s.show(b, at.Offset, cells, offset, b.Data[start:])
	_, err = s.table.Discard(len(cells))
	return err
}

// show takes the last pair of b and its characters, each after its offset.
func (s *source) show(b *format.Batch, at int64, cells []byte, charsAt int64, chars []byte) {
	if b.OnPart != nil {
		addr, length := s.readPair(cells, s.order)
		b.Show(format.Part{Kind: format.Count, Offset: at, Bytes: cells, Number: s.count, Label: fmt.Sprintf("addr %d len %d", addr, length)})
		b.Show(format.Part{Kind: format.Chars, Offset: charsAt, Bytes: chars, Number: s.count})
	}
}

func (s *source) checkPair(addr, length int64) *format.Error {
	const hint = "check base, first and order"
	switch offset, size := addr-s.base, s.file.Size(); {
	case length == 0:
		return nil
	case offset < 0 || offset+length > size:
		return fault.New(fault.OutOfRange, fmt.Sprintf("the pair has address %d and length %d, but the file holds the addresses %d to %d", addr, length, s.base, s.base+size-1)).Try(hint)
	case offset < s.next && offset+length > s.extent.Offset && s.extent.Count == format.All:
		return fault.New(fault.OutOfRange, fmt.Sprintf("the pair has address %d and length %d, which lies in the table itself", addr, length)).Try(hint)
	case length > fault.MaxString:
		return fault.TooBig("string")
	}
	return nil
}

// readChars appends to b.Data the characters of the pair at the given place.
func (s *source) readChars(b *format.Batch, pair format.Place, offset, length int64) error {
	s.total += length
	if s.total > format.MaxNamed(s.file.Size()) {
		err := fault.New(fault.Limit, fmt.Sprintf("the pairs name %d bytes in a file of %d, which is past the limit", s.total, s.file.Size()))
		err.Offset, err.Number = pair.Offset, s.count
		return err.Try("check the format")
	}
	if offset != s.charsAt {
		if _, err := s.file.Seek(offset, io.SeekStart); err != nil {
			return err
		}
		s.chars.Reset(s.file)
	}
	s.charsAt = offset + length
	for i := offset; i < s.charsAt && s.covered != nil; i++ {
		s.covered[i] = true
	}
	start := len(b.Data)
	b.Data = format.AppendRepeat(b.Data, 0, int(length))
	_, err := io.ReadFull(s.chars, b.Data[start:])
	return cutShort(err)
}

// cutShort keeps a file that shrinks while it is read from passing as whole.
func cutShort(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// endTable is for a table that ends before any count is reached.
func (s *source) endTable(b *format.Batch) error {
	size := s.file.Size()
	if s.extent.Count != format.All {
		return s.extent.TooFew(s.count, s.next)
	}
	if s.tableEnd == size && s.next < size {
		return fault.New(fault.Truncated, fmt.Sprintf("a pair takes %d bytes but only %s", s.pairSize(), fault.Remain(int(size-s.next)))).At(s.next, 0)
	}
	first, unread := s.next, size-s.next-s.total
	if s.covered != nil {
		unread = 0
		for i := size - 1; i >= s.next; i-- {
			if !s.covered[i] {
				first, unread = i, unread+1
			}
		}
	}
	if unread > 0 {
		b.Remark(fault.Warn(fault.Unread, "no pair points to "+fault.Count(unread, "byte")+" after the table, such as filler or old strings").At(first, 0))
	}
	return s.warnOfOutside(b)
}

// warnOfOutside ends the input. It looks at the bytes that the options leave out, and no pair points to.
func (s *source) warnOfOutside(b *format.Batch) error {
	if !s.isFiller(0, s.extent.Offset) {
		b.Remark(s.extent.LeftOutBefore(s.extent.Offset))
	}
	if s.extent.Count != format.All && !s.isFiller(s.next, s.file.Size()) {
		message := fmt.Sprintf("no pair of count=%d points to some bytes after the table, which hold more than filler", s.count)
		b.Remark(fault.Warn(fault.Outside, message).Try("migrate and restore keep them").At(s.next, 0))
	}
	return io.EOF
}

// isFiller reports whether the bytes in a range that no pair points to hold nothing.
func (s *source) isFiller(start, end int64) bool {
	if s.covered == nil {
		return s.hasOnlyRoomForStrings(start, end)
	}
	data := make([]byte, end-start)
	_, _ = s.file.ReadAt(data, start) // the strings have met any error
	for i := range data {
		if s.covered[start+int64(i)] {
			data[i] = 0
		}
	}
	return sniff.IsFiller(data)
}

// hasOnlyRoomForStrings is isFiller for a large file: the range has no more bytes that are not NUL
// than the strings have.
func (s *source) hasOnlyRoomForStrings(start, end int64) bool {
	left, buffer := s.total, make([]byte, format.BatchBytes)
	if end <= s.extent.Offset {
		left = 0 // strings seldom stand before their table
	}
	for r := io.NewSectionReader(s.file, start, end-start); left >= 0; {
		n, err := r.Read(buffer)
		if left -= int64(n - bytes.Count(buffer[:n], []byte{0})); err != nil {
			break
		}
	}
	return left >= 0
}
