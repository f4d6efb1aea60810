package textin

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Lines reads text a line at a time.
type Lines struct {
	Offset, Number int64 // of the line last returned

	in   *bufio.Reader
	end  byte
	long []byte
	next int64
}

// NewLines returns a reader of the lines of r. It reads the start of r at once.
func NewLines(r io.Reader) *Lines {
	size := sampleSize
	if small, ok := r.(*bytes.Reader); ok {
		size = min(size, small.Len()+1)
	}
	r, mark := UTF8(r)
	end, r := LineEnd(newEndMarkReader(r, size))
	return &Lines{in: bufio.NewReaderSize(r, size), end: end, next: int64(mark)}
}

// Next returns the next line without its line end, or [io.EOF]. The line is
// valid until the next call.
func (l *Lines) Next() ([]byte, error) {
	l.Offset = l.next
	line, err := l.in.ReadSlice(l.end)
	for l.long = l.long[:0]; err == bufio.ErrBufferFull && len(l.long) <= fault.MaxString; {
		l.long = append(l.long, line...)
		line, err = l.in.ReadSlice(l.end)
	}
	if len(l.long) > 0 {
		l.long = append(l.long, line...)
		line = l.long
	}
	l.next += int64(len(line))
	text := bytes.TrimSuffix(bytes.TrimSuffix(line, []byte{l.end}), []byte{'\r'})
	if len(text) > fault.MaxString {
		return nil, fault.TooBig("line").At(l.Offset, l.Number+1)
	}
	if err != nil && (err != io.EOF || len(line) == 0) {
		return nil, err
	}
	l.Number++
	return text, nil
}

// Buffered reports whether input has been read and not yet returned.
func (l *Lines) Buffered() bool { return l.in.Buffered() > 0 }

// IsWide reports whether line looks like UTF-16 with no byte-order mark: next to
// every other byte is NUL, and none of those between.
func IsWide(line []byte) bool {
	var nuls [2]int
	for i, c := range line {
		if c == 0 {
			nuls[i%2]++
		}
	}
	return len(line) >= 4 && min(nuls[0], nuls[1]) == 0 && 5*(nuls[0]+nuls[1]) >= 2*len(line)
}

// NoteWide adds advice to the hint of err if line [IsWide], and returns err.
func NoteWide(err *fault.Error, line []byte) *fault.Error {
	const advice = "the file looks like UTF-16 with no byte-order mark; save it as UTF-8"
	if !IsWide(line) {
		return err
	}
	return err.Try(strings.TrimPrefix(err.Hint+"; "+advice, "; "))
}
