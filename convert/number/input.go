package number

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// MaxInput is the most characters that INPUT# takes.
const MaxInput = 63

// ErrTooLong is the error for a line of more than [MaxInput] characters.
var ErrTooLong = fmt.Errorf("the line is longer than the limit of %d characters", MaxInput)

// An Input reads numbers a line at a time, into a buffer of its own. It takes
// no byte from R past the end of a line, which is LF or CR LF.
type Input struct {
	R io.Reader

	buffer [MaxInput*utf8.UTFMax + len("\r\n")]byte
}

// Number reads a line and applies [F83Number] to it.
//
// Forth: INPUT# ( -- d flag )
func (in *Input) Number(base int) (d int32, ok bool, err error) {
	line, err := in.Line()
	d, ok = F83Number(line, base)
	return d, ok, err
}

// Line reads a line, for use with any dialect, or returns [io.EOF]. The line
// is valid until the next call. One that is too long is read to its end, or to
// 64 KiB, and gives [ErrTooLong].
func (in *Input) Line() ([]byte, error) {
	const giveUp = 64 << 10
	last := len(in.buffer) - 1
	size := 0
	for size < giveUp {
		next := in.buffer[min(size, last):][:1]
		if _, err := io.ReadFull(in.R, next); err != nil && (err != io.EOF || size == 0) {
			return nil, err
		} else if err != nil || next[0] == '\n' {
			break
		}
		size++
	}
	line := bytes.TrimSuffix(in.buffer[:min(size, last)], []byte("\r"))
	if size > last || utf8.RuneCount(line) > MaxInput {
		return nil, ErrTooLong
	}
	return line, nil
}
