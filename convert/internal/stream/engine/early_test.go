package engine

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"testing"
)

func TestEarlyReaderGivesTheRestOfItsFile(t *testing.T) {
	const skipped = 77
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{soloBytes + 1, 12 * pieceBytes, 12*pieceBytes + 999} {
		data := make([]byte, skipped+size)
		rand.NewChaCha8([32]byte{}).Read(data)
		file := bytes.NewReader(data)
		file.Seek(skipped, io.SeekStart)
		r := readEarly(file).(*earlyReader)
		var got []byte
		var fetching sync.WaitGroup
		for err := error(nil); err != io.EOF; {
			fetching.Go(r.fetch)
			if rng.IntN(2) == 0 {
				r.fetch()
			}
			part := make([]byte, 1+rng.IntN(2*pieceBytes))
			var n int
			n, err = r.Read(part)
			if got = append(got, part[:n]...); len(got) == n {
				r.start()
			}
		}
		fetching.Wait()
		if !bytes.Equal(got, data[skipped:]) || file.Len() != 0 {
			t.Errorf("of %d bytes it gave %d, or others, and the file has %d left", size, len(got), file.Len())
		}
	}
}

// A badDisk fails from some offset on.
type badDisk struct {
	*bytes.Reader
	from int64
}

var errBadSector = errors.New("bad sector")

func (d badDisk) ReadAt(p []byte, at int64) (int, error) {
	if good := max(d.from-at, 0); good < int64(len(p)) {
		n, _ := d.Reader.ReadAt(p[:good], at)
		return n, errBadSector
	}
	return d.Reader.ReadAt(p, at)
}

func TestEarlyReaderDoesNotHideAFailure(t *testing.T) {
	const from = pieceBytes + 100
	r := readEarly(badDisk{bytes.NewReader(make([]byte, 2*soloBytes)), from}).(*earlyReader)
	r.Read(make([]byte, 1))
	r.start()
	r.fetch()
	r.fetch()
	if got, err := io.ReadAll(r); 1+len(got) != from || err != errBadSector {
		t.Errorf("got %d bytes and %v", len(got), err)
	}
}
