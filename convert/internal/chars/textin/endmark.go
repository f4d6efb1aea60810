package textin

import (
	"bufio"
	"bytes"
	"io"
)

// maxEndMarks is the longest run of ^Z that is taken for the end of a text.
// CP/M and some DOS editors fill the last sector with them.
const maxEndMarks = 4 << 10

// WithoutEndMark returns r without the ^Z with which DOS programs end a text.
// A ^Z that anything else follows stays.
func WithoutEndMark(r io.Reader) io.Reader { return newEndMarkReader(r, sampleSize) }

// newEndMarkReader reads about size bytes at a time.
func newEndMarkReader(r io.Reader, size int) endMarkReader {
	return endMarkReader{bufio.NewReaderSize(r, max(size, 2*maxEndMarks))}
}

type endMarkReader struct{ in *bufio.Reader }

func (e endMarkReader) Read(p []byte) (int, error) {
	for want := 1; ; want = e.in.Buffered() + 1 {
		if _, err := e.in.Peek(want); err != nil {
			return 0, err
		}
		ahead, _ := e.in.Peek(e.in.Buffered())
		certain := len(bytes.TrimRight(ahead, "\x1A"))
		if len(ahead)-certain > maxEndMarks {
			certain = len(ahead) - maxEndMarks
		}
		if certain > 0 {
			return e.in.Read(p[:min(len(p), certain)])
		}
	}
}
