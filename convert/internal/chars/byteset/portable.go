package byteset

import "encoding/binary"

// This file is the fast path for processors with no assembly here. It takes eight bytes at a time.

const (
	highBits = 0x8080808080808080
	lowBits  = 0x0101010101010101
)

// A shape says whether arithmetic can tell the bytes of a set, which is faster than its table.
type shape struct {
	isHigh, isOne bool // it holds all bytes from 0x80 up; only one
	one           byte
}

func shapeOf(has *[256]uint8) (s shape) {
	var low, high int
	for c, isIn := range has {
		if isIn == 0 {
			continue
		}
		s.one = byte(c)
		if c < 0x80 {
			low++
		} else {
			high++
		}
	}
	s.isHigh, s.isOne = low == 0 && high == 0x80, low+high == 1
	return s
}

// maskPortable fills m, whose words data covers in full.
func (s *Set) maskPortable(m Mask, data []byte) {
	for w := range m {
		switch b := (*[Word]byte)(data[w*Word:]); {
		case s.isHigh:
			m[w] = topBits(b[0:]) | topBits(b[8:])<<8 | topBits(b[16:])<<16 | topBits(b[24:])<<24 |
				topBits(b[32:])<<32 | topBits(b[40:])<<40 | topBits(b[48:])<<48 | topBits(b[56:])<<56
		case s.isOne:
			p := uint64(s.one) * lowBits
			m[w] = ^(differing(b[0:], p) | differing(b[8:], p)<<8 | differing(b[16:], p)<<16 | differing(b[24:], p)<<24 |
				differing(b[32:], p)<<32 | differing(b[40:], p)<<40 | differing(b[48:], p)<<48 | differing(b[56:], p)<<56)
		default:
			m[w] = s.lookUp(b)
		}
	}
}

// gather packs the top bits of the eight bytes of word into one byte.
func gather(word uint64) uint64 { return word & highBits * 0x0002040810204081 >> 56 }

func topBits(b []byte) uint64 { return gather(binary.LittleEndian.Uint64(b)) }

// differing has a bit for each of eight bytes that differs from the one that pattern repeats.
func differing(b []byte, pattern uint64) uint64 {
	x := binary.LittleEndian.Uint64(b) ^ pattern
	return gather(x | (x&^highBits + 0x7F*lowBits))
}

func (s *Set) lookUp(b *[Word]byte) (word uint64) {
	t := &s.has
	for i := Word - 8; i >= 0; i -= 8 {
		b := b[i : i+8]
		eight := t[b[0]] + 2*t[b[1]] + 4*(t[b[2]]+2*t[b[3]]) + 16*(t[b[4]]+2*t[b[5]]+4*(t[b[6]]+2*t[b[7]]))
		word = word<<8 | uint64(eight)
	}
	return word
}
