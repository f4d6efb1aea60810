// Package byteset marks where in some data the bytes of a set are, with a bit for each byte.
// Searches that would branch on every byte can then work on 64 at a time.
package byteset

import (
	"iter"
	"math/bits"
	"slices"
)

// Word is how many bytes one word of a [Mask] covers.
const Word = 64

// A Set is a set of bytes.
type Set struct {
	// rows holds a bit for each byte: for those below 0x80 and for the others, by their low four
	// bits, the bit that their next three give.
	rows [2][16]byte
	has  [256]uint8
	shape
}

// New returns the set of the bytes that pass a test.
func New(test func(byte) bool) *Set {
	s := new(Set)
	for c := range s.has {
		if test(byte(c)) {
			s.Add(byte(c))
		}
	}
	s.shape = shapeOf(&s.has)
	return s
}

// Add puts c into s, which may be the zero Set.
func (s *Set) Add(c byte) {
	s.has[c], s.shape = 1, shape{}
	s.rows[c>>7][c&15] |= 1 << (c >> 4 & 7)
}

// A Mask has bit i%64 of word i/64 set for the byte at i.
type Mask []uint64

// Mask returns, in the room of m, the mask of data. It has a spare word of zeros at its end.
func (s *Set) Mask(m Mask, data []byte) Mask {
	words := len(data) / Word
	m = slices.Grow(m[:0], words+2)[:words+2]
	s.maskFast(m[:words], data)
	clear(m[words:])
	s.maskPlain(m[words:], data[words*Word:])
	return m
}

// Indexes yields those of the bytes of data that are in s.
func (s *Set) Indexes(data []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		var room [roomWords]uint64
		for start := 0; start < len(data); start += roomBytes {
			for w, word := range s.Mask(room[:0], data[start:min(start+roomBytes, len(data))]) {
				for ; word != 0; word &= word - 1 {
					if !yield(start + w*Word + bits.TrailingZeros64(word)) {
						return
					}
				}
			}
		}
	}
}

// A mask of so many words stays on the stack, and covers so many bytes.
const roomWords, roomBytes = 34, 32 * Word

// Count returns how many bytes of data are in s.
func (s *Set) Count(data []byte) (n int) {
	if len(data) < Word {
		for _, c := range data {
			n += int(s.has[c])
		}
		return n
	}
	var room [roomWords]uint64
	for part := range slices.Chunk(data, roomBytes) {
		n += s.Mask(room[:0], part).count()
	}
	return n
}

func (m Mask) count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// maskPlain defines the result.
func (s *Set) maskPlain(m Mask, data []byte) {
	for i := 0; len(data) > 0; i++ {
		var word uint64
		for j, c := range data[:min(Word, len(data))] {
			word |= uint64(s.has[c]) << (j & 63)
		}
		m[i], data = word, data[min(Word, len(data)):]
	}
}

// Has reports whether the bit for i is set.
func (m Mask) Has(i int) bool { return m[i>>6]>>(i&63)&1 != 0 }

// Add sets the bit for i.
func (m Mask) Add(i int) { m[i>>6] |= 1 << (i & 63) }

// AnyIn returns 1 if a bit from from up to to is set, and else 0, without a branch. That is from
// 1 to 64 bits.
func (m Mask) AnyIn(from, to int) uint {
	word := m.From(from) << ((from - to) & 63)
	return uint((word | -word) >> 63)
}

// Run returns how many bits in a row are set from i on, up to 64.
func (m Mask) Run(i int) int { return bits.TrailingZeros64(^m.From(i)) }

// From returns the 64 bits from i on.
func (m Mask) From(i int) uint64 { return m[i>>6]>>(i&63) | m[i>>6+1]<<1<<(^i&63) }

// Next returns the first index from i on whose bit is set, or one past the end of m.
func (m Mask) Next(i int) int { return m.next(i, 0) }

// NextClear is [Mask.Next] for a bit that is not set.
func (m Mask) NextClear(i int) int { return m.next(i, ^uint64(0)) }

func (m Mask) next(i int, flip uint64) int {
	for w := i >> 6; w < len(m); w, i = w+1, (w+1)<<6 {
		if word := (m[w] ^ flip) >> (i & 63); word != 0 {
			return i + bits.TrailingZeros64(word)
		}
	}
	return len(m) << 6
}

// AppendIndexes appends the index of each bit that is set. m covers less than 2 GiB.
func (m Mask) AppendIndexes(dst []int32) []int32 { return m.indexesFast(dst) }

// indexesPlain defines the result.
func (m Mask) indexesPlain(dst []int32) []int32 {
	for w, word := range m {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, int32(w*Word+bits.TrailingZeros64(word)))
		}
	}
	return dst
}
