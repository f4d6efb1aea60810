package transcode

import (
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	stride = 8 << 10              // input for which room is made at a time
	slack  = window + utf8.UTFMax // how far past its input a copy can read
)

var highBytes = byteset.New(func(c byte) bool { return c >= utf8.RuneSelf })

type tables struct {
	// fromByte holds what a byte becomes: up to three bytes, and their number
	// in the top byte. It is 0 where there is no conversion.
	fromByte [256]uint32
	// fromRune holds the target's byte for the runes up to the box drawings,
	// or 0. It is used if the source is UTF-8.
	fromRune []byte
	// keepsASCII is set if ASCII needs no work, which the windows rely on.
	keepsASCII bool
}

func (c *Codec) buildTables() {
	c.keepsASCII = c.from.ExtendsASCII() && c.to.ExtendsASCII()
	for b := range c.fromByte {
		var room [4]byte
		if out, n := c.plainPrefix(room[:0], []byte{byte(b)}); n == 1 && len(out) < len(room) {
			room[3] = byte(len(out))
			c.fromByte[b] = le.Uint32(room[:])
		}
	}
	if c.from == charset.UTF8 && c.to != charset.UTF8 {
		c.fromRune = make([]byte, 0x2600)
		for b := 0x80; b <= 0xFF; b++ {
			if r, ok := c.to.DecodeByte(byte(b)); ok && int(r) < len(c.fromRune) {
				c.fromRune[r] = byte(b)
			}
		}
	}
}

// KeepsASCII reports whether each ASCII byte, and no other, becomes that byte.
func (c *Codec) KeepsASCII() bool { return c == nil || c.keepsASCII }

// onlyChecks reports whether valid input stays as it is.
func (c *Codec) onlyChecks() bool {
	return c.from == charset.UTF8 && c.to == charset.UTF8 && c.keepsASCII
}

// Total reports whether every input converts.
func (c *Codec) Total() bool { return c == nil || !slices.Contains(c.fromByte[:], 0) }

// Prefix appends to dst the conversion of src up to the first character that
// does not convert, and returns the number of bytes of src that it took.
// It may write to all of the spare capacity of dst.
func (c *Codec) Prefix(dst, src []byte) (out []byte, n int) {
	if c == nil || (c.onlyChecks() && utf8.Valid(src)) {
		return append(dst, src...), len(src)
	}
	if c.keepsASCII && len(src) < window && isShortASCII(src) { // as most fields of records are
		return append(dst, src...), len(src)
	}
	dst = slices.Grow(dst, len(src))
	if !c.keepsASCII {
		return c.plainPrefix(dst, src)
	}
	if len(src) < window && c.from != charset.UTF8 {
		return c.byTable(dst, src)
	}
	dst, n = c.widenFast(dst, src)
	for took := window; len(src)-n >= window+slack && took >= window; n += took {
		dst, took = c.windows(dst, src[n:], min(len(src)-n-slack, stride)/window*window)
	}
	if rest := len(src) - n; rest < window+slack {
		var padded [3*window + slack]byte
		copy(padded[:], src[n:])
		dst, rest = c.windows(dst, padded[:], rest)
		n += rest
	}
	dst, rest := c.plainPrefix(dst, src[n:])
	return dst, n + rest
}

func isShortASCII(s []byte) bool {
	var all uint64
	for ; len(s) >= 8; s = s[8:] {
		all |= le.Uint64(s)
	}
	for _, b := range s {
		all |= uint64(b)
	}
	return all&highBits == 0
}

// byTable is [Codec.Prefix] for a short string in a charset of one byte a character.
func (c *Codec) byTable(dst, src []byte) (out []byte, n int) {
	wrote := len(dst)
	dst = slices.Grow(dst, utf8.UTFMax*len(src))
	dst = dst[:cap(dst)]
	for i, b := range src {
		e := c.fromByte[b]
		if e == 0 {
			dst, rest := c.plainPrefix(dst[:wrote], src[i:])
			return dst, i + rest
		}
		le.PutUint32(dst[wrote:], e)
		wrote += int(e >> 24)
	}
	return dst[:wrote], len(src)
}

// windows converts the characters that start in src[:size], and stops at one
// that its tables lack. After size, src has ASCII up to a multiple of window,
// and then slack more bytes.
//
// ASCII needs no work, so it finds the other bytes from a mask, and moves the
// run before each with one copy of a whole window, whose excess the next
// overwrites.
func (c *Codec) windows(dst, src []byte, size int) (out []byte, took int) {
	wrote := len(dst)
	dst = withRoomFor(dst, size)
	dst = dst[:cap(dst)]
	var room [stride/window + 2]uint64
	high := highBytes.Mask(room[:0], src[:(size+window-1)/window*window])
	for base := 0; base < size; base += window {
		for mask := high[base/window]; mask != 0; mask &= mask - 1 {
			at := base + bits.TrailingZeros64(mask)
			if at < took {
				continue // inside the character before
			}
			copyWindow(dst[wrote:wrote+window], src[took:took+window])
			wrote += at - took
			if e := c.fromByte[src[at]]; e != 0 {
				le.PutUint32(dst[wrote:wrote+4], e)
				wrote, took = wrote+int(e>>24), at+1
			} else if b, n := c.narrow((*[3]byte)(src[at : at+3])); b != 0 {
				dst[wrote] = b
				wrote, took = wrote+1, at+n
				mask &= mask - 1 // its second byte, if that is in this window
			} else {
				return dst[:wrote], at
			}
		}
		copyWindow(dst[wrote:wrote+window], src[took:took+window])
		run := max(min(base+window, size)-took, 0)
		wrote, took = wrote+run, took+run
	}
	return dst[:wrote], took
}

// withRoomFor returns dst with room for the conversion of size bytes, and the excess of its last copy.
func withRoomFor(dst []byte, size int) []byte {
	if room := 3*size + 2*window; cap(dst)-len(dst) < room {
		return slices.Grow(dst, room+len(dst)/2) // append grows a long slice too slowly
	}
	return dst
}

// narrow returns the target's byte for the UTF-8 character that starts s, or
// 0, and the size of that character.
func (c *Codec) narrow(s *[3]byte) (b byte, size int) {
	r, size := int(s[0]-0xC0)<<6|int(s[1]^0x80), 2
	if s[0] >= 0xE0 {
		if r, size = (r-0x800)<<6|int(s[2]^0x80), 3; r < 0x800 || s[2]^0x80 >= 0x40 {
			return 0, 0
		}
	}
	if s[0] < 0xC0 || s[1]^0x80 >= 0x40 || r >= len(c.fromRune) {
		return 0, 0
	}
	return c.fromRune[r], size
}

// copyWindow copies in pieces that the compiler moves without a call.
func copyWindow(dst, src []byte) {
	d, s := (*[window]byte)(dst), (*[window]byte)(src)
	*(*[16]byte)(d[0:]) = *(*[16]byte)(s[0:])
	*(*[16]byte)(d[16:]) = *(*[16]byte)(s[16:])
	*(*[16]byte)(d[32:]) = *(*[16]byte)(s[32:])
	*(*[16]byte)(d[48:]) = *(*[16]byte)(s[48:])
}
