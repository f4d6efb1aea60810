package scan

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// A sieve finds where in a piece a find could start by its own looks. In code that is one byte in
// a hundred, and it takes no branch on the data to leave out the others.
type sieve struct {
	sets  *byteSets
	text  byteset.Mask // printable, or a control that messages hold
	other [sets]byteset.Mask

	inText, inName fits

	noControl, ascii byteset.Mask // the latter is text without bit 7
	eligible         byteset.Mask // the places at which a count that fits may start a find by itself
	counts           byteset.Mask // that fit, once it is known which names need links
	starts           byteset.Mask // the places that are worth a look
	hiBits           byteset.Mask // the starts of runs of ASCII text that a byte with bit 7 follows
}

// The sets, and their masks.
const (
	printable = iota
	inName
	nameFlags // counts with flags that are seldom in text
	nul
	high
	markedText // text of ASCII with bit 7 set
	longCount  // of a string or a name that is too long to be chance
	sets
)

var nuls = byteset.New(func(c byte) bool { return c == 0 })

type byteSets struct {
	text *byteset.Set
	all  [sets]*byteset.Set
}

// sets leaves out the count 2, which code is full of, unless such short strings are wanted.
func (t *classes) sets(shortest int) *byteSets {
	s := &byteSets{text: byteset.New(t.isText)}
	s.all[printable] = byteset.New(func(c byte) bool { return t[c] >= accent })
	s.all[inName] = byteset.New(func(c byte) bool { return t[c] >= accent && c != ' ' })
	s.all[nameFlags] = byteset.New(func(c byte) bool { return c >= 0x80 || (c > ' ' && c < '0') })
	s.all[nul] = nuls
	s.all[high] = sniff.High
	s.all[markedText] = byteset.New(func(c byte) bool { return c == hibit.Mark || (c > hibit.Mark && t.isText(c&^hibit.Mark)) })
	s.all[longCount] = byteset.New(func(c byte) bool { return c&countMask >= 3 || (c == 2 && shortest <= 2) })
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
	s.inText.find(s.text, data)
	s.inName.find(s.other[inName], data)
	for _, m := range []*byteset.Mask{&s.noControl, &s.ascii, &s.eligible, &s.counts, &s.starts, &s.hiBits} {
		*m = cleared(*m, data)
	}
	var text, zeros, shown window
	for w := range len(s.text) - 1 {
		text, zeros, shown = text.moveTo(s.text, w), zeros.moveTo(s.other[nul], w), shown.moveTo(s.other[printable], w)
		isHigh := s.other[high][w]
		s.noControl[w], s.ascii[w] = shown.word|isHigh, text.word&^isHigh
		isWide := zeros.ahead(1) & shown.word &^ isHigh // and 32 or more
		run6 := (text.ahead(1) | isWide) & text.ahead(2) & text.ahead(3) & text.ahead(4) & text.ahead(5) & text.ahead(6)
		isLong := run6 | s.other[longCount][w]&^(isHigh&zeros.ahead(1))
		// Before a printable count stands at most a cell of printable bytes.
		inText := shown.word & shown.behind(1) & shown.behind(2) & shown.behind(3)
		// But links can confirm a name anywhere.
		s.eligible[w] = isLong &^ zeros.word &^ (inText &^ s.other[nameFlags][w])
		if anyEnd {
			s.starts[w] |= text.word &^ text.behind(1) & text.ahead(1) & text.ahead(2)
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
		ascii, marked = ascii.moveTo(s.ascii, w), marked.moveTo(s.other[markedText], w)
		ends := marked.word & ascii.behind(1) & ascii.behind(2) & ascii.behind(3)
		mayBeLong := ascii.behind(4) & ascii.behind(5) & ascii.behind(6) & ascii.behind(shortestLone)
		goesOn := ascii.ahead(2) & (ascii.ahead(3) | marked.ahead(3))
		mayBePair := ascii.ahead(1) & (marked.ahead(2) | goesOn)
		for ends &= mayBeLong | mayBePair; ends != 0; ends &= ends - 1 {
			end := w<<6 + bits.TrailingZeros64(ends)
			start, nextEnd := startOfRun(s.ascii, end), s.ascii.NextClear(end+1)
			if isPair := nextEnd > end+1 && nextEnd-start > minPairProse/2 && s.other[markedText].Has(nextEnd); isPair || end-start >= shortestLone {
				s.hiBits.Add(start)
			}
		}
	}
}

// addCounts sets counts, and adds them to starts. It takes the bytes that may be the count of a name with no link.
func (s *sieve) addCounts(flagged byteset.Mask) {
	for w := range s.counts {
		s.counts[w] = s.inText.counts[w] &^ s.other[nul][w]
		if flagged != nil {
			s.counts[w] |= s.inText.names[w] & flagged[w] & s.other[longCount][w]
		}
		s.starts[w] |= s.counts[w] & s.eligible[w]
	}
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
