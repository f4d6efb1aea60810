package scan

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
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
	ascii          byteset.Mask // text without bit 7
	hiBits         byteset.Mask // the starts of runs of ASCII text that a byte with bit 7 follows
}

// The sets, and their masks. A byte in needs2 to needs5 is, as a count or as the count of a name,
// content with so many bytes of text after it.
const (
	printable = iota
	inName
	nameFlags // counts with flags that are seldom in text
	nul
	small // counts that need fewer than 32 bytes of text
	high
	markedText // text of ASCII with bit 7 set
	wideCount
	needs2
	needs3
	needs4
	needs5
)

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
	s.all[nameFlags] = byteset.New(func(c byte) bool { return c >= 0x80 || (c > ' ' && c < '0') })
	s.all[nul] = byteset.New(func(c byte) bool { return c == 0 })
	s.all[small] = byteset.New(func(c byte) bool { return c <= countMask })
	s.all[high] = byteset.New(func(c byte) bool { return c >= 0x80 })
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

// ahead returns the bits of a mask from n bytes after the start of a word on, and behind those
// from n bytes before it.
func ahead(m byteset.Mask, w int, n uint) uint64 { return m[w]>>n | m[w+1]<<(64-n) }

func behind(m byteset.Mask, w int, n uint) uint64 {
	if w == 0 {
		return m[0] << n
	}
	return m[w]<<n | m[w-1]>>(64-n)
}

// sift looks for strings that end in NUL from the given length on and, if asked, for all that
// could end in anything.
func (s *sieve) sift(data []byte, shortest int, anyEnd bool) {
	s.text = s.sets.text.Mask(s.text, data)
	for i, set := range s.sets.all {
		s.other[i] = set.Mask(s.other[i], data)
	}
	text, nuls := s.text, s.other[nul]
	s.counts, s.starts, s.hiBits = cleared(s.counts, data), cleared(s.starts, data), cleared(s.hiBits, data)
	for w := range len(text) - 1 {
		run2 := ahead(text, w, 1) & ahead(text, w, 2)
		run3 := run2 & ahead(text, w, 3)
		run4 := run3 & ahead(text, w, 4)
		run5 := run4 & ahead(text, w, 5)
		fits := run2&s.other[needs2][w] | run3&s.other[needs3][w] | run4&s.other[needs4][w] | run5&(s.other[needs5][w]|ahead(text, w, 6))
		fits |= s.other[wideCount][w] & ahead(nuls, w, 1) & ahead(text, w, 2) & ahead(text, w, 3) & (ahead(text, w, 4) | s.other[needs2][w])
		// Before a printable count stands at most a cell of printable bytes.
		inText := s.other[printable][w] & behind(s.other[printable], w, 1) & behind(s.other[printable], w, 2) & behind(s.other[printable], w, 3)
		// But links can confirm a name anywhere.
		s.counts[w] = fits &^ nuls[w] &^ (inText &^ s.other[nameFlags][w])
		if anyEnd {
			s.starts[w] |= text[w] &^ behind(text, w, 1) & run2
		}
		ends := nuls[w] & behind(text, w, 1)
		if shortest > 2 {
			ends &= behind(text, w, 2) & behind(text, w, 3)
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
	s.ascii = append(s.ascii[:0], s.text...)
	ascii, marked := s.ascii, s.other[markedText]
	for w := range ascii {
		ascii[w] &^= s.other[high][w]
	}
	for w := range len(ascii) - 1 {
		ends := marked[w] & behind(ascii, w, 1) & behind(ascii, w, 2) & behind(ascii, w, 3)
		mayBeLong := behind(ascii, w, 4) & behind(ascii, w, 5) & behind(ascii, w, 6) & behind(ascii, w, shortestLone)
		goesOn := ahead(ascii, w, 2) & (ahead(ascii, w, 3) | ahead(marked, w, 3))
		mayBePair := ahead(ascii, w, 1) & (ahead(marked, w, 2) | goesOn)
		for ends &= mayBeLong | mayBePair; ends != 0; ends &= ends - 1 {
			end := w<<6 + bits.TrailingZeros64(ends)
			start, nextEnd := startOfRun(ascii, end), ascii.NextClear(end+1)
			if isPair := nextEnd > end+1 && nextEnd-start > minPairProse/2 && marked.Has(nextEnd); isPair || end-start >= shortestLone {
				s.hiBits.Add(start)
			}
		}
	}
}

// dropNames takes from counts those that only a name could have, for a piece whose links have
// shown the names. Any other count from 32 up has that many bytes of text after it.
func (s *sieve) dropNames(keepsMarked bool) {
	for w := range len(s.text) - 1 {
		// These steps leave the starts of runs of 16.
		low, next := s.text[w], s.text[w+1]
		low, next = doubleRuns(low, next, 1)
		low, next = doubleRuns(low, next, 2)
		low, next = doubleRuns(low, next, 4)
		low, next = doubleRuns(low, next, 8)
		keep := s.other[small][w] | low>>2 | next<<62
		if keepsMarked {
			keep |= s.other[high][w]
		}
		s.counts[w] &= keep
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
