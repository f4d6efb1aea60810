package engine

import (
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/forthstr/forthstr/convert/internal/format"
)

// This file gives work to a worker that would only wait for the source, as in a validation. Most of the
// time of a source goes to reading, and a copy from memory that has just been used takes a fraction of that.

const (
	pieceBytes  = format.BatchBytes
	piecesAhead = 4
	mostLag     = 16 * pieceBytes
)

// An earlyReader reads a file whose next pieces any goroutine may have fetched.
type earlyReader struct {
	*io.SectionReader // only Read takes the pieces
	// behind is moved as if it had been read, since its position shows the progress.
	behind io.Seeker
	lag    int64 // by which it has yet to be moved

	origin           atomic.Int64 // of piece 1, or 0 while there are none
	reached, claimed atomic.Int64 // the numbers of the last pieces that have been read and fetched
	pieces           [piecesAhead]piece
}

type piece struct {
	sync.Mutex
	number int64
	data   []byte
}

// readEarly returns r itself unless it is a large file.
func readEarly(r io.Reader) io.Reader {
	file := format.Seekable(r)
	behind, _ := r.(io.Seeker)
	if file == nil || file.Size() <= soloBytes {
		return r
	}
	return &earlyReader{SectionReader: file, behind: behind}
}

// start lets the pieces start where the next read does. Each worker then mostly reads the one that it has fetched itself.
func (r *earlyReader) start() {
	at, _ := r.Seek(0, io.SeekCurrent)
	r.origin.Store(at)
}

// fetch reads one more piece, unless enough are waiting.
func (r *earlyReader) fetch() {
	origin, claimed, reached := r.origin.Load(), r.claimed.Load(), r.reached.Load()
	number := max(claimed, reached) + 1
	if origin == 0 || number >= reached+piecesAhead || !r.claimed.CompareAndSwap(claimed, number) {
		return
	}
	p := &r.pieces[number%piecesAhead]
	p.Lock()
	defer p.Unlock()
	p.data = slices.Grow(p.data[:0], pieceBytes)[:pieceBytes]
	n, _ := r.ReadAt(p.data, origin+(number-1)*pieceBytes) // Read will meet any error too
	p.number, p.data = number, p.data[:n]
}

func (r *earlyReader) Read(dst []byte) (n int, err error) {
	at, _ := r.Seek(0, io.SeekCurrent) // a section does not fail to seek
	if origin := r.origin.Load(); origin > 0 && at >= origin {
		number, within := 1+(at-origin)/pieceBytes, int((at-origin)%pieceBytes)
		dst = dst[:min(len(dst), pieceBytes-within)]
		r.reached.Store(number)
		n = r.pieces[number%piecesAhead].copyTo(dst, number, within)
	}
	if n == 0 {
		n, err = r.ReadAt(dst, at)
	}
	_, _ = r.Seek(int64(n), io.SeekCurrent)
	if r.lag += int64(n); r.lag >= mostLag || err != nil {
		_, _ = r.behind.Seek(r.lag, io.SeekCurrent)
		r.lag = 0
	}
	return n, err
}

// copyTo copies nothing unless p is the piece of that number.
func (p *piece) copyTo(dst []byte, number int64, from int) int {
	p.Lock()
	defer p.Unlock()
	if p.number != number {
		return 0
	}
	return copy(dst, p.data[min(from, len(p.data)):])
}
