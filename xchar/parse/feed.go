package parse

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

const maxLine = 16 << 20

// ErrLineTooLong is the error of [Input.Refill] for a line of more than 16 MiB.
var ErrLineTooLong = fmt.Errorf("parse: the line is longer than the limit of %d MiB", maxLine>>20)

// A feed reads the buffers of a file. Offsets count from where it began.
type feed struct {
	file       io.Reader
	in         *bufio.Reader
	block      int // the size of a buffer, or 0 for lines
	buffer     []byte
	start, end int64 // of buffer; start is -1 if there is none
}

func newFeed(r io.Reader, block int) *feed {
	return &feed{file: r, in: bufio.NewReader(r), block: block, start: -1}
}

// next returns the next buffer. At io.EOF the one before stays valid.
func (f *feed) next() ([]byte, error) {
	if _, err := f.in.Peek(1); err != nil {
		return nil, err
	}
	f.buffer, f.start = f.buffer[:0], f.end
	err := f.read()
	if f.end += int64(len(f.buffer)); err != nil && err != io.EOF {
		return nil, err
	}
	if line, ended := bytes.CutSuffix(f.buffer, []byte("\n")); ended && f.block == 0 {
		return bytes.TrimSuffix(line, []byte("\r")), nil
	}
	return f.buffer, nil
}

func (f *feed) read() error {
	if f.block > 0 {
		block, err := f.in.Peek(f.block)
		f.buffer = append(f.buffer, block...)
		_, _ = f.in.Discard(len(block)) // cannot fail after Peek
		return err
	}
	for len(f.buffer) <= maxLine {
		part, err := f.in.ReadSlice('\n')
		if f.buffer = append(f.buffer, part...); err != bufio.ErrBufferFull {
			return err
		}
	}
	return ErrLineTooLong
}

func (f *feed) seek(offset int64) error {
	file, ok := f.file.(io.Seeker)
	if !ok {
		return ErrRestore
	}
	if _, err := file.Seek(offset-f.end-int64(f.in.Buffered()), io.SeekCurrent); err != nil {
		return errors.Join(ErrRestore, err)
	}
	f.in.Reset(f.file)
	f.start, f.end = -1, offset
	return nil
}

// byteByByte keeps a bufio.Reader from reading ahead.
type byteByByte struct{ r io.Reader }

func (b byteByByte) Read(p []byte) (int, error) { return b.r.Read(p[:min(len(p), 1)]) }
