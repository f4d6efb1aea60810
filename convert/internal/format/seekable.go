package format

import (
	"cmp"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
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

// maxSpool is the most that is taken from a pipe to be read out of order.
const maxSpool = 1 << 30

// Random is [Seekable] that copies r to s if need be. The result is valid until s is closed.
func Random(r io.Reader, s *spool.Spool) (*io.SectionReader, error) {
	return RandomUpTo(r, s, maxSpool)
}

// RandomUpTo is [Random] with a lower limit.
func RandomUpTo(r io.Reader, s *spool.Spool, most int64) (*io.SectionReader, error) {
	if file := Seekable(r); file != nil {
		return file, nil
	}
	most = min(most, maxSpool)
	n, err := io.Copy(s, io.LimitReader(r, most+1))
	if err != nil {
		return nil, err
	}
	if n > most {
		return nil, fault.New(fault.Limit, "data from a pipe that is read out of order is past "+fault.SizeLimit(most)).Try("give a file").At(most, 0)
	}
	return s.Contents()
}

// Pairs and records may share the text that they point to, so a small file can name endless text.
const (
	sharingFactor = 4
	sharingFloor  = 64 << 20
)

// MaxNamed returns how many bytes of text the addresses in a file of the given size may name in all.
func MaxNamed(size int64) int64 { return max(sharingFloor, sharingFactor*size) }
