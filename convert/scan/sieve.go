package scan

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// A sieve finds where in a piece a find could start by its own looks. In code that is one byte in
// a hundred, and it takes no branch on the data to leave out the others.
type sieve struct {
	sets  *sets
	text  byteset.Mask // printable, or a control that messages hold
	other [len(sets{}.all)]byteset.Mask

	// counts may be followed by as many bytes of text as they say. starts has the starts of the
	// strings with no count.
	counts, starts byteset.Mask
	hiBits         byteset.Mask // the starts of runs of ASCII text that a byte with bit 7 follows
	stays          byteset.Mask // room for dropNames
}

// The sets, and their masks. A byte in needs2 to needs5 is, as a count or as the count of a name,
// content with so many bytes of text after it.
const (
	printable = iota
	inName
	noControl
	nameFlags // counts with flags that are seldom in text
	nul
	asciiText
	markedText // text of ASCII with bit 7 set
	wideCount
	needs2
	needs3
	needs4
	needs5
)

var nuls = byteset.New(func(c byte) bool { return c == 0 })

type sets struct {
	text *byteset.Set
	all  [needs5 + 1]*byteset.Set
}

// sets leaves out the count 2, which code is full of, unless such short strings are wanted.
func (t *classes) sets(shortest int) *sets {
	least := byte(min(max(shortest, 2), 3))
	s := &sets{text: byteset.New(func(c byte) bool { return t.isText(c) })}
	s.all[printable] = byteset.New(func(c byte) bool { return t[c] >= accent })
	s.all[inName] = byteset.New(func(c byte) bool { return t[c] >= accent && c != ' ' })
	s.all[noControl] = byteset.New(func(c byte) bool { return !transcode.IsControl(c) })
	s.all[nameFlags] = byteset.New(func(c byte) bool { return c >= 0x80 || (c > ' ' && c < '0') })
	s.all[nul] = nuls
	s.all[asciiText] = byteset.New(func(c byte) bool { return c < 0x80 && t.isText(c) })
	s.all[markedText] = byteset.New(func(c byte) bool { return c == hibit.Mark || (c > hibit.Mark && t.isText(c&^hibit.Mark)) })
	s.all[wideCount] = byteset.New(func(c byte) bool { return c >= least && c < 0x80 })
	for n := byte(2); n <= 5; n++ {
		s.all[needs2+n-2] = byteset.New(func(c byte) bool {
			// The last character of a name in F83 need not be text.
			length := c & countMask
			return (c >= least && c <= n) || (length >= 3 && length-c>>7 <= n)
		})
	}
	return s
}

// A window is a word of a mask, with its neighbours.
type window struct{ before, word, after uint64 }

// moveTo takes each word in turn, from 0 on.
func (v window) moveTo(m byteset.Mask, w int) window { return window{v.word, m[w], m[w+1]} }

// ahead returns the bits from n bytes after the start of the word on, and behind those from n bytes before it.
func (v window) ahead(n uint) uint64  { return v.word>>n | v.after<<(64-n) }
func (v window) behind(n uint) uint64 { return v.word<<n | v.before>>(64-n) }

// sift looks for strings that end in NUL from the given length on and, if asked, for all that
// could end in anything.
func (s *sieve) sift(data []byte, shortest int, anyEnd bool) {
	s.text = s.sets.text.Mask(s.text, data)
	for i, set := range s.sets.all {
		s.other[i] = set.Mask(s.other[i], data)
	}
	s.counts, s.starts, s.hiBits = cleared(s.counts, data), cleared(s.starts, data), cleared(s.hiBits, data)
	var text, zeros, shown window
	for w := range len(s.text) - 1 {
		text, zeros, shown = text.moveTo(s.text, w), zeros.moveTo(s.other[nul], w), shown.moveTo(s.other[printable], w)
		run2 := text.ahead(1) & text.ahead(2)
		run3 := run2 & text.ahead(3)
		run4 := run3 & text.ahead(4)
		run5 := run4 & text.ahead(5)
		fits := run2&s.other[needs2][w] | run3&s.other[needs3][w] | run4&s.other[needs4][w] | run5&(s.other[needs5][w]|text.ahead(6))
		fits |= s.other[wideCount][w] & zeros.ahead(1) & text.ahead(2) & text.ahead(3) & (text.ahead(4) | s.other[needs2][w])
		// Before a printable count stands at most a cell of printable bytes.
		inText := shown.word & shown.behind(1) & shown.behind(2) & shown.behind(3)
		// But links can confirm a name anywhere.
		s.counts[w] = fits &^ zeros.word &^ (inText &^ s.other[nameFlags][w])
		if anyEnd {
			s.starts[w] |= text.word &^ text.behind(1) & run2
		}
		ends := zeros.word & text.behind(1)
		if shortest > 2 {
			ends &= text.behind(2) & text.behind(3)
		}
		for ; ends != 0; ends &= ends - 1 {
			s.addStart(data, w<<6+bits.TrailingZeros64(ends))
		}
	}
	s.siftHiBits()
}

// siftHiBits leaves out the strings that are found only after another: those of fewer than four characters, and
// short ones that no second follows.
func (s *sieve) siftHiBits() {
	var ascii, marked window
	for w := range len(s.text) - 1 {
		ascii, marked = ascii.moveTo(s.other[asciiText], w), marked.moveTo(s.other[markedText], w)
		ends := marked.word & ascii.behind(1) & ascii.behind(2) & ascii.behind(3)
		mayBeLong := ascii.behind(4) & ascii.behind(5) & ascii.behind(6) & ascii.behind(shortestLone)
		goesOn := ascii.ahead(2) & (ascii.ahead(3) | marked.ahead(3))
		mayBePair := ascii.ahead(1) & (marked.ahead(2) | goesOn)
		for ends &= mayBeLong | mayBePair; ends != 0; ends &= ends - 1 {
			end := w<<6 + bits.TrailingZeros64(ends)
			start, nextEnd := startOfRun(s.other[asciiText], end), s.other[asciiText].NextClear(end+1)
			if isPair := nextEnd > end+1 && nextEnd-start > minPairProse/2 && s.other[markedText].Has(nextEnd); isPair || end-start >= shortestLone {
				s.hiBits.Add(start)
			}
		}
	}
}

var (
	smallCounts         = byteset.New(func(c byte) bool { return c <= countMask })
	smallOrMarkedCounts = byteset.New(func(c byte) bool { return c <= countMask || c >= hibit.Mark })
)

// dropNames takes from counts those that only a name could have, for a piece whose links have
// shown the names. Any other count from 32 up has that many bytes of text after it.
func (s *sieve) dropNames(data []byte, keepsMarked bool) {
	stays := smallCounts
	if keepsMarked {
		stays = smallOrMarkedCounts
	}
	s.stays = stays.Mask(s.stays, data)
	for w := range len(s.text) - 1 {
		// These steps leave the starts of runs of 16.
		low, next := s.text[w], s.text[w+1]
		low, next = doubleRuns(low, next, 1)
		low, next = doubleRuns(low, next, 2)
		low, next = doubleRuns(low, next, 4)
		low, next = doubleRuns(low, next, 8)
		s.counts[w] &= s.stays[w] | low>>2 | next<<62
	}
}

// doubleRuns takes two words that mark the starts of runs of n, and returns those of twice that.
func doubleRuns(low, next uint64, n uint) (uint64, uint64) {
	return low & (low>>n | next<<(64-n)), next & (next >> n)
}

// addStart adds the start of the text that ends at end.
func (s *sieve) addStart(data []byte, end int) {
	start := startOfRun(s.text, end)
	if end-start >= lookAhead {
		return
	}
	s.starts.Add(start)
	for at := start; at < min(end, start+2*cell) && data[at] < ' '; at++ { // after line ends
		s.starts.Add(at + 1)
	}
}

// startOfRun returns where the bits that are set just before end start.
func startOfRun(m byteset.Mask, end int) int {
	for end > 0 {
		inWord := (end-1)&63 + 1
		n := bits.LeadingZeros64(^(m[(end-1)>>6] << (64 - inWord)))
		if end -= min(n, inWord); n < inWord {
			break
		}
	}
	return end
}
