package store

import (
	"io"
	"slices"
)

// A window reads a file at any place, and keeps what lies near the last.
type window struct {
	file   *io.SectionReader
	ahead  int64 // the least that it reads at a time
	buffer []byte
	at     int64 // the offset of buffer
}

// peek returns n bytes, or as many as the file has from there. They are valid until the next call.
func (w *window) peek(at, n int64) ([]byte, error) {
	n = min(n, w.file.Size()-at)
	if n <= 0 {
		return nil, nil
	}
	if at < w.at || at+n > w.at+int64(len(w.buffer)) {
		size := int(min(max(n, w.ahead), w.file.Size()-at))
		w.buffer, w.at = slices.Grow(w.buffer[:0], size)[:size], at
		if read, err := w.file.ReadAt(w.buffer, at); read < size {
			w.buffer = nil
			if err == io.EOF { // it has shrunk, and must not pass as whole
				err = io.ErrUnexpectedEOF
			}
			return nil, err
		}
	}
	return w.buffer[at-w.at:][:n:n], nil
}

// peekEnough returns the bytes from at on, up to most, as soon as they are enough. isWhole is false
// if they never are.
func (w *window) peekEnough(at, most int64, isEnough func([]byte) bool) (data []byte, isWhole bool, err error) {
	const first, growth = 256, 4
	for n := int64(first); ; n *= growth {
		if data, err = w.peek(at, min(n, most)); err != nil {
			return nil, false, err
		}
		if isWhole = isEnough(data); isWhole || int64(len(data)) < n {
			return data, isWhole, nil
		}
	}
}

// endOfData returns where only filler is left of the bytes from start to end.
func (w *window) endOfData(start, end int64) (int64, error) {
	for end > start {
		n := min(w.ahead, end-start)
		data, err := w.peek(end-n, n)
		if err != nil {
			return 0, err
		}
		for _, c := range slices.Backward(data) {
			if !isFiller(c) {
				return end, nil
			}
			end--
		}
	}
	return start, nil
}
