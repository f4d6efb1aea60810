package dictionary

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file finds the headers, by the links between them.

// A header is a name with a link, at offsets of the file.
type header struct {
	at, nameEnd        int // of its count, and after its last character
	linkAt             int
	earlier            *header // to which it links, if that is a header
	isLinkedTo, isTrue bool
	hasHeir            bool // a true one links to it
	word               *Word
}

// names are the places at which the bytes look like a name of one shape: the offsets of their counts, and those after them.
type names struct{ starts, ends []int32 }

// A chain is the headers of one shape whose links lead to one another.
type chain struct {
	memory
	shape
	order binary.ByteOrder
	// delta is what a link to a header holds, less the offset of its count.
	delta int
	names
	// candidates has a header for each name, and headers those that link, or are linked to.
	candidates []header
	headers    []*header
	numbers    []int32 // of the candidate at each offset, from 1 on
}

// leastLinks is the fewest consistent links that cannot be chance.
const leastLinks = 12

// findChain returns the chain with the most links, or nil.
func findChain(file []byte) (best *chain) {
	most := leastLinks - 1
	for _, isMarked := range []bool{true, false} {
		if !slices.ContainsFunc(usualNames, func(name string) bool { return hasName(file, name, isMarked) }) {
			continue
		}
		all := findNames(file, isMarked)
		names := all.withFewAccents(file, isMarked)
		for _, sh := range shapes {
			if sh.isMarked != isMarked || len(names.starts) <= most {
				continue
			}
			for _, c := range variantsOf(file, sh, names) {
				if best != nil && 2*most > len(names.starts) && c.order != best.order { // most links show the byte order
					continue
				}
				if links := c.findDelta(); links > most {
					best, most, c.names = c, links, all
				}
			}
		}
		if best != nil && 2*most > len(names.starts) { // no other shape does better
			break
		}
	}
	if best == nil {
		return nil
	}
	if best.link(); len(best.headers) < leastLinks {
		return nil
	}
	return best
}

// variantsOf returns a chain for each byte order, and for each place of a link that follows its name.
func variantsOf(file []byte, sh shape, names names) (chains []*chain) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		chains = append(chains, &chain{memory: newMemory(file, order), shape: sh, order: order, names: names})
		for parity := 0; sh.linksAfter && parity < cell; parity++ {
			aligned := *chains[len(chains)-1]
			aligned.isAligned, aligned.origin = true, parity
			chains = append(chains, &aligned)
		}
	}
	return chains
}

// The bytes that a name of each shape may have before its last.
var (
	inMarkedName = byteset.New(func(c byte) bool { return c > ' ' && c < 0x7F })
	inPlainName  = byteset.New(func(c byte) bool { return c > ' ' && c != 0x7F && c != 0xFF })
)

// findNames finds the bytes that look like names. A quick test of the characters saves most calls of [nameEnd].
func findNames(file []byte, isMarked bool) (found names) {
	try := func(at int) {
		if end := nameEnd(file, at, isMarked); end != nowhere {
			found.starts, found.ends = append(found.starts, int32(at)), append(found.ends, int32(end))
		}
	}
	if isMarked {
		chars := inMarkedName.Mask(nil, file)
		for at := range sniff.High.Indexes(file) {
			length, run := int(file[at]&lengthBits), chars.Run(at+1)
			if run < length && run+1 >= min(length, leastKept) {
				try(at)
			}
		}
		return found
	}
	chars := inPlainName.Mask(nil, file)
	for at, count := range file {
		length := uint(count & lengthBits)
		if length-1 < uint(chars.Run(at+1)) || count&(lengthBits|immediateBit) == 1|immediateBit {
			try(at)
		}
	}
	return found
}

// withFewAccents leaves out the names that are more likely machine code, so that they do not hide the true neighbours of a name.
func (all names) withFewAccents(file []byte, isMarked bool) (few names) {
	if isMarked {
		return all
	}
	for i, start := range all.starts {
		chars, accents := file[start+1:all.ends[i]], 0
		for _, c := range chars {
			accents += int(c / markBit)
		}
		if accents <= min(2, len(chars)/3) {
			few.starts, few.ends = append(few.starts, start), append(few.ends, all.ends[i])
		}
	}
	return few
}

// leastKept is how many characters of a name WIDTH leaves, at least.
const leastKept = 3

// nameEnd returns the offset after the name whose count stands at an offset, or nowhere.
func nameEnd(file []byte, at int, isMarked bool) int {
	length := int(file[at] & lengthBits)
	chars := file[at+1 : min(at+1+length, len(file))]
	isNull := length == 1 && len(chars) == 1 && chars[0]&^markBit == 0 && (isMarked || file[at]&immediateBit != 0) // it ends the input
	for i, c := range chars {
		isLast := i == length-1
		switch plain := c &^ markBit; {
		case isNull && isMarked == (c == markBit):
			return at + 2
		case isMarked && (plain <= ' ' || plain == 0x7F):
			return nowhere
		case isMarked && c >= markBit && (isLast || i+1 >= leastKept): // WIDTH may have cut it
			return at + i + 2
		case c <= ' ' || c == 0x7F || c == 0xFF || (isMarked && c >= markBit):
			return nowhere
		}
	}
	if isMarked || len(chars) < length {
		return nowhere
	}
	return at + 1 + length
}

// placeOfLink returns the offset of the link that belongs to name i.
func (c *chain) placeOfLink(i int) int {
	if c.linksAfter {
		return c.align(int(c.ends[i]))
	}
	return int(c.starts[i]) - cell
}

var ballots = sync.Pool{New: func() any { return new([addressable]uint16) }}

// findDelta tries each difference between a link and the offset of an earlier name, and takes the one that fits
// the most headers. It returns how many it fits.
func (c *chain) findDelta() (most int) {
	votes := ballots.Get().(*[addressable]uint16)
	defer ballots.Put(votes)
	clear(votes[:])
	for i := range c.starts {
		link := c.cellAt(c.placeOfLink(i))
		if link <= 0 || link>>8 == link&0xFF { // as in a run of one byte, which would link all through
			continue
		}
		neighbours := c.starts[max(i-c.reach, 0):i]
		if c.growsDown {
			neighbours = c.starts[i+1 : min(i+1+c.reach, len(c.starts))]
		}
		for _, earlier := range neighbours {
			delta := uint16(link - int(earlier))
			if votes[delta]++; int(votes[delta]) > most {
				c.delta, most = int(delta), int(votes[delta])
			}
		}
	}
	return most
}

// headerFor returns the candidate to which a link leads, in the segment that has the given offset, or nil.
func (c *chain) headerFor(link, near int) *header {
	at := near - (near+c.delta)%addressable + link
	if link <= 0 || at < 0 || at >= len(c.file) || c.numbers[at] == 0 {
		return nil
	}
	return &c.candidates[c.numbers[at]-1]
}

// link connects the headers, and lists them from the oldest. It ignores links to later ones, so that no chain is a loop.
func (c *chain) link() {
	c.candidates, c.numbers = make([]header, len(c.starts)), make([]int32, len(c.file))
	for i := range c.candidates {
		c.numbers[c.starts[i]] = int32(i + 1)
		c.candidates[i] = header{at: int(c.starts[i]), nameEnd: int(c.ends[i]), linkAt: c.placeOfLink(i)}
	}
	for i := range c.candidates {
		h := &c.candidates[i]
		if earlier := c.headerFor(c.cellAt(h.linkAt), h.at); earlier != nil && c.isBefore(earlier, h) {
			h.earlier, earlier.isLinkedTo = earlier, true
		}
	}
	c.keep(func(h *header) bool { return h.earlier != nil || h.isLinkedTo })
}

// keep makes the headers those candidates that pass a test.
func (c *chain) keep(test func(*header) bool) {
	c.headers = c.headers[:0]
	for i := range c.candidates {
		if h := &c.candidates[i]; test(h) {
			c.headers = append(c.headers, h)
		}
	}
	if c.growsDown {
		slices.Reverse(c.headers)
	}
}

// isBefore reports whether a was laid down before b.
func (c *chain) isBefore(a, b *header) bool {
	if c.growsDown {
		return b.nameEnd < a.at
	}
	return a.nameEnd < b.at
}

// name returns the characters of h without their mark, and with _ for each that WIDTH has cut off, as ID. of fig-Forth prints them.
func (c *chain) name(h *header) []byte {
	chars := c.file[h.at+1 : h.nameEnd]
	if c.isMarked {
		chars = slices.Clone(chars)
		chars[len(chars)-1] &^= markBit
	}
	return append(slices.Clip(chars), strings.Repeat("_", c.lostChars(h))...)
}

func (c *chain) lostChars(h *header) int { return h.at + 1 + int(c.file[h.at]&lengthBits) - h.nameEnd }

// findImmediateBit returns the bit of the count that the compiling words have, and DUP has not.
func (c *chain) findImmediateBit() byte {
	shared, found := ^byte(lengthBits), 0
	for _, h := range c.headers {
		if h.nameEnd-h.at-1 > len("BEGIN") {
			continue
		}
		switch strings.ToUpper(string(c.file[h.at+1 : h.nameEnd])) {
		case "IF", "THEN", "BEGIN", ";", "(", "[":
			if flags := c.file[h.at] &^ lengthBits; flags != 0 { // an assembler has plain words of these names
				shared, found = shared&flags, found+1
			}
		}
	}
	if !c.isMarked && found > 1 && shared == aliasBit {
		return aliasBit
	}
	// In eForth, words that only compile have bit 6 as well.
	if !c.isMarked && ((found > 0 && shared&markBit != 0 && (shared&immediateBit == 0 || c.growsDown)) || (found == 0 && c.growsDown)) {
		return markBit
	}
	return immediateBit
}
