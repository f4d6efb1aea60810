package format

import (
	"cmp"
	"io"
)

// Seekable returns the rest of r if that can be read out of order, and else nil.
func Seekable(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err1 := file.Seek(0, io.SeekCurrent)
	end, err2 := file.Seek(0, io.SeekEnd)
	_, err3 := file.Seek(start, io.SeekStart)
	if cmp.Or(err1, err2, err3) != nil || end <= start {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}
