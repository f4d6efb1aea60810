package partition

import "io"

// This file shows an image as other bytes than its file has.

// view returns an image in the order of bytes that its machine saw. It undoes itself.
func (l layout) view(r *io.SectionReader) *io.SectionReader {
	if l.isSwapped {
		return io.NewSectionReader(swapped{r}, 0, r.Size())
	}
	return r
}

// swapped exchanges the bytes of each pair.
type swapped struct{ io.ReaderAt }

func (s swapped) ReadAt(p []byte, at int64) (int, error) {
	lead := int(at % 2)
	pairs := make([]byte, (lead+len(p)+1)&^1)
	n, err := s.ReaderAt.ReadAt(pairs, at-int64(lead))
	for i := 0; i+1 < n; i += 2 {
		pairs[i], pairs[i+1] = pairs[i+1], pairs[i]
	}
	if n = copy(p, pairs[min(lead, n):n]); n == len(p) {
		err = nil
	}
	return n, err
}

// edited has other content for some sectors.
type edited struct {
	io.ReaderAt
	sectors map[int64][]byte // by their number
}

func (e edited) ReadAt(p []byte, at int64) (int, error) {
	n, err := e.ReaderAt.ReadAt(p, at)
	for done := 0; done < n; {
		number, skip := (at+int64(done))/sectorSize, int((at+int64(done))%sectorSize)
		if sector := e.sectors[number]; sector != nil {
			copy(p[done:n], sector[skip:])
		}
		done += sectorSize - skip
	}
	return n, err
}
