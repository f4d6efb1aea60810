package scan

import (
	"cmp"
	"io"
	"runtime"
	"slices"
	"sync"
)

const (
	pieceSize = 256 << 10
	lookAhead = 8 << 10 // a longer null-terminated string may be missed
	// leadIn is how far before its own part a piece starts to search. If it then disagrees
	// with the piece before it, its part is searched again.
	leadIn  = 2 << 10
	overlap = leadIn + lookAhead

	maxPieces = 4 // that are searched at once
)

// A scanner searches the pieces of its input ahead of their turn.
type scanner struct {
	r       io.Reader
	readErr error
	opts    Options
	classes classes
	pairs   *pairs
	sets    *byteSets

	searching sync.WaitGroup
	queue     []*piece // the next first
	current   *piece
	surveys   []chan *survey // one for each piece that is searched at once, the oldest first
	inList    bool           // the current piece has ended in a list, which no lead-in is sure to fall in with
	exit      chan progress  // of the piece that was read last
	end       []byte         // its last bytes
	offset    int64          // of that end
}

func newScanner(r io.Reader, opts Options) *scanner {
	s := &scanner{r: r, opts: opts, classes: classesOf(opts.Charset)}
	s.sets, s.pairs = s.classes.sets(cmp.Or(opts.Min, 4)), s.classes.pairs()
	s.surveys = make([]chan *survey, min(runtime.GOMAXPROCS(0), maxPieces))
	return s
}

// next returns a piece that is valid until the next call.
func (s *scanner) next() *piece {
	spare := s.current
	for len(s.queue) <= len(s.surveys) && (len(s.queue) == 0 || !s.queue[len(s.queue)-1].atEOF) {
		if spare == nil {
			spare = newPiece(s.opts, s.classes, s.pairs)
		}
		s.start(spare)
		spare = nil
	}
	p := s.queue[0]
	s.current, s.queue = p, slices.Delete(s.queue, 0, 1)
	p.searched.Wait()
	s.inList = p.list || (p.zstrings > 0 && !p.studied)
	return p
}

// start reads p, and has it searched.
func (s *scanner) start(p *piece) {
	p.data = append(slices.Grow(p.data[:0], pieceSize), s.end...)
	n, err := io.ReadFull(s.r, p.data[len(p.data):pieceSize])
	p.data, p.offset, p.atEOF = p.data[:len(p.data)+n], s.offset, err != nil
	if err != io.EOF && err != io.ErrUnexpectedEOF {
		s.readErr = cmp.Or(s.readErr, err)
	}
	if !p.atEOF {
		s.end, s.offset = append(s.end[:0], p.data[pieceSize-overlap:]...), s.offset+pieceSize-overlap
	}
	before, after, guesses := s.exit, make(chan progress, 1), !s.inList
	s.queue, s.exit = append(s.queue, p), after
	used, done := s.surveys[0], make(chan *survey, 1)
	s.surveys = append(slices.Delete(s.surveys, 0, 1), done)
	p.searched.Add(1)
	s.searching.Go(func() {
		defer p.searched.Done()
		if used == nil {
			p.survey = &survey{sieve: sieve{sets: s.sets}}
		} else {
			p.survey = <-used
		}
		p.search(before, guesses)
		done <- p.survey
		after <- p.progress.movedBack(len(p.data) - overlap)
		p.decode()
	})
}

// search finds what starts in the part of p that is its own. If it guesses, it does not wait to hear
// how the piece before has ended, and does its work again if that is otherwise than its lead-in.
func (p *piece) search(before <-chan progress, guesses bool) {
	stop := len(p.data)
	if !p.atEOF {
		stop -= lookAhead
	}
	findFrom := func(start progress) {
		p.progress, p.found = start, p.found[:0]
		p.findUpTo(stop)
	}
	// Slices that grow bit by bit would keep the collector busy.
	const bytesForEachFind = 24
	p.found = slices.Grow(p.found[:0], len(p.data)/bytesForEachFind)
	p.progress, p.studied = progress{}, false
	switch {
	case before == nil:
		findFrom(progress{})
	case !guesses:
		findFrom(<-before)
	default:
		p.findUpTo(leadIn)
		guess := p.progress
		findFrom(guess)
		if actual := <-before; !actual.agreesWith(guess) {
			findFrom(actual)
		}
	}
}

// movedBack returns p for data that starts n bytes later.
func (p progress) movedBack(n int) progress {
	p.pos, p.last.at, p.last.end = p.pos-n, p.last.at-n, max(p.last.end-n, -2*cell)
	return p
}

// agreesWith reports whether two searches go on alike. A find that lies well behind says nothing.
func (p progress) agreesWith(other progress) bool {
	isNear := max(p.last.end, other.last.end) >= p.pos-2*cell
	hasSameLast := p.last == other.last && p.zstrings == other.zstrings
	return p.pos == other.pos && p.list == other.list && (!isNear || hasSameLast)
}
