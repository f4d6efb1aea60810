package scan

import "github.com/forthstr/forthstr/convert/internal/chars/byteset"

// longRun is as many characters as any count needs in order to fit.
const longRun = 63

// fits marks the bytes that as many characters follow as they say. A NUL may stand between, as in a count of 16 bits.
type fits struct {
	counts byteset.Mask
	// names takes only the low five bits for the length. With bit 7, the last character may be any byte.
	names byteset.Mask
}

// find takes the mask of the characters in data.
func (f *fits) find(chars byteset.Mask, data []byte) {
	f.counts, f.names = cleared(f.counts, data), cleared(f.names, data)
	f.findPlain(chars, data, f.findFast(chars, data))
}

// findPlain defines the result. It starts at a word of the masks.
func (f *fits) findPlain(chars byteset.Mask, data []byte, word int) {
	var counts, names uint64
	var run, following int // the characters from the next byte on, and those that count for this one
	for p := len(data) - 1; p >= word*byteset.Word; p-- {
		c := data[p]
		counts = counts<<1 | bit(following >= min(int(c), longRun))
		names = names<<1 | bit(following >= int(c&countMask-c>>7))
		if p%byteset.Word == 0 {
			f.counts[p/byteset.Word], f.names[p/byteset.Word] = counts, names
		}
		following = run * int(bit(c == 0))
		run = (run + 1) * int(bit(chars.Has(p)))
		following += run
	}
}
