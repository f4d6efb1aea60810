package scan

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
)

const (
	cell     = 2 // bytes, on both machines
	maxTail  = 3 // printable bytes of code that may follow a string
	minProse = 2
)

type form uint8

const (
	nothing form = iota
	counted
	listed // counted, in a list, and so with no control character
	wide   // with a count of 16 bits, the low byte first
	zstring
	dollar
	hiBit
	plainName
	markedName // with bit 7 in its last character
	wideName
	forms
)

// The kind of each form, the mark in its last character, and the size of its count.
var (
	kinds = [forms]Kind{
		counted: Counted, listed: Counted, wide: Counted, zstring: ZString, dollar: Dollar, hiBit: HiBit,
		plainName: Name, markedName: Name, wideName: Name,
	}
	marks      = [forms]byte{markedName: hibit.Mark, hiBit: hibit.Mark}
	countSizes = [forms]int{nothing: 1, counted: 1, listed: 1, wide: cell, plainName: 1, markedName: 1, wideName: cell}
)

// A span is a find in the current piece. Its characters end at end.
type span struct {
	at, end int
	form    form
}

func (s span) start() int { return s.at + countSizes[s.form] }

// A progress is all that a search knows of what it has passed.
type progress struct {
	pos      int
	last     span // the last find
	zstrings int  // how many in a row have reached pos
	list     bool // a list of counted strings has reached pos
}

// A finder searches one piece of the input.
type finder struct {
	classes
	*pairs
	data  []byte
	atEOF bool
	progress

	shortest int  // of the strings that are wanted
	dollars  bool // are

	found []span

	studied bool // the survey is that of this piece
	*survey
}

// A survey is what a piece shows as a whole. It is large, so one piece hands it on to another.
type survey struct {
	sieve   sieve
	names   nameChain
	markers markers
	certain byteset.Mask // the names, and the strings after markers
}

// findUpTo adds the finds that start before stop.
func (f *finder) findUpTo(stop int) {
	data := f.data
	for f.pos < stop {
		if f.list {
			f.followList(stop)
			continue
		}
		if f.last.form == zstring && f.last.end == f.pos && f.followZStrings(stop) {
			continue
		}
		if f.studied && !f.continuesHiBit(f.pos) {
			if f.pos = min(f.nextStart(), stop); f.pos == stop {
				break
			}
		}
		p := f.pos
		if p+1 >= len(data) {
			f.pos++
		} else if f.list = !(f.studied && f.names.has(p)) && f.startsList(p); f.list {
			continue
		} else if s := f.findAt(p); s.form == nothing {
			f.pos++
		} else {
			f.found, f.last, f.pos = append(f.found, s), s, s.end
			if s.form == dollar {
				f.last.end, f.pos = s.end+1, s.end+1
			}
		}
	}
}

// nextStart returns the next place that is worth a look.
func (f *finder) nextStart() int {
	// The sieve does not know that the printable bytes before a place are a find.
	near := max(min(f.last.end+cell+1, len(f.data)-cell)-f.pos, 0)
	places := f.sieve.starts.From(f.pos) | f.sieve.counts.From(f.pos)&(1<<(near&63)-1)
	if f.pos == f.last.end && near > 0 {
		places |= f.mayBeTerminated(f.pos)
	}
	if places == 0 {
		return f.sieve.starts.Next(f.pos)
	}
	return f.pos + bits.TrailingZeros64(places)
}

// mayBeTerminated returns 1 if text starts at p that could end in NUL or $.
func (f *finder) mayBeTerminated(p int) uint64 {
	run := f.sieve.text.Run(p)
	return bit(run > 0) & (bit(run == byteset.Word) | bit(f.dollars) | bit(f.sieve.other[nul].Has(p+run)))
}

func bit(b bool) (n uint64) {
	if b {
		n = 1
	}
	return n
}

// lead returns how many printable bytes of no find stand before p, up to cell+1.
func (f *finder) lead(p int) int {
	if p <= cell {
		return p - startOf(f.data[:p], &f.classes, max(f.last.end, 0))
	}
	first := bit(f.classes[f.data[p-1]] >= accent)
	second := first & bit(f.classes[f.data[p-2]] >= accent)
	third := second & bit(f.classes[f.data[p-3]] >= accent)
	return min(int(first+second+third), max(p-f.last.end, 0))
}

// startOf returns where the printable bytes at the end of data start, from least on.
func startOf(data []byte, t *classes, least int) int {
	at := len(data)
	for at > least && t[data[at-1]] >= accent {
		at--
	}
	return at
}

// findAt returns the find that starts at p. One for which the piece as a whole
// speaks goes before one that starts just before it and only looks right.
func (f *finder) findAt(p int) span {
	if !f.studied {
		f.study()
	}
	if f.certain.Has(p) {
		return f.certainAt(p)
	}
	var s span
	mayBeHiBit := f.sieve.hiBits.Has(p)
	if mayBeHiBit || f.continuesHiBit(p) {
		s = f.chainedAt(p)
	}
	if s.form == nothing {
		s = f.likelyAt(p)
	}
	if s.form == nothing && mayBeHiBit {
		s = f.loneAt(p)
	}
	if size := s.end - (p + 1); size <= 0 || (size <= byteset.Word && f.certain.AnyIn(p+1, s.end) == 0) {
		return s
	}
	for q := p + 1; q < s.end; q++ {
		if f.certain.Has(q) && (q <= p+2*cell+1 || f.names.has(q) || s.form == hiBit) {
			return span{}
		}
	}
	return s
}

// study looks at the piece as a whole, once. A plain list of strings needs none of that.
func (f *finder) study() {
	f.studied = true
	f.sieve.sift(f.data, f.shortest, f.dollars)
	f.names.study(f)
	f.certain = append(f.certain[:0], f.names.confirmed...)
	f.markers.study(f, f.certain)
	switch {
	case !f.names.found:
		f.sieve.addCounts(f.sieve.noControl)
	case f.names.marked:
		f.sieve.addCounts(f.sieve.other[high])
	default:
		f.sieve.addCounts(nil)
	}
	f.studyHiBits()
	for w, word := range f.certain {
		f.sieve.starts[w] |= word | f.sieve.hiBits[w]
	}
}

func (f *finder) certainAt(p int) span {
	if f.names.has(p) {
		return f.nameAt(p)
	}
	return span{p, f.compiled(p), counted}
}

// compiled returns the end of the counted string at p if its bytes could be a
// message, and otherwise -1.
func (f *finder) compiled(p int) int {
	end := p + 1 + int(f.data[p])
	if end > len(f.data) || f.run(f.data[:end], p+1, layout) < end {
		return -1
	}
	return end
}
