package transcode

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	window   = 64        // bytes that one mask covers
	stride   = 32 * 1024 // bytes of input for which room is made at a time
	highBits = 0x8080808080808080
	lowBits  = 0x0101010101010101
)

type tables struct {
	// fromByte holds what a byte becomes: up to three bytes, and their number
	// in the top byte. It is 0 where there is no conversion.
	fromByte [256]uint32
	// fromRune holds the target's byte for the runes up to the box drawings,
	// or 0. It is used if the source is UTF-8.
	fromRune []byte
}

func (c *Codec) buildTables() {
	for b := range c.fromByte {
		var room [4]byte
		if out, n := c.plainPrefix(room[:0], []byte{byte(b)}); n == 1 {
			room[3] = byte(len(out))
			c.fromByte[b] = binary.LittleEndian.Uint32(room[:])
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

// Total reports whether every input converts.
func (c *Codec) Total() bool { return c == nil || !slices.Contains(c.fromByte[:], 0) }

// Prefix appends to dst the conversion of src up to the first character that
// does not convert, and returns the number of bytes of src that it took.
// It may write to all of the spare capacity of dst.
func (c *Codec) Prefix(dst, src []byte) (out []byte, n int) {
	if c == nil || c.from == charset.UTF8 && c.to == charset.UTF8 && utf8.Valid(src) {
		return append(dst, src...), len(src)
	}
	for len(src)-n >= 2*window {
		part := src[n:min(n+stride, len(src))]
		dst = slices.Grow(dst, 3*len(part))
		wrote, took := c.windows(dst[len(dst):cap(dst)], part)
		if took == 0 {
			break
		}
		dst, n = dst[:len(dst)+wrote], n+took
	}
	for n < len(src) {
		if e := c.fromByte[src[n]]; e != 0 {
			dst = binary.LittleEndian.AppendUint32(dst, e)[:len(dst)+int(e>>24)]
			n++
		} else if b, size := c.narrow(src[n:]); size > 0 {
			dst = append(dst, b)
			n += size
		} else {
			break
		}
	}
	dst, rest := c.plainPrefix(dst, src[n:])
	return dst, n + rest
}

// windows converts src a window at a time, while a further window follows.
// ASCII needs no work, so it finds the other bytes from a mask, and moves the
// run before each with one copy of a whole window, whose excess the next
// overwrites.
func (c *Codec) windows(dst, src []byte) (wrote, took int) {
	for len(src)-took >= 2*window {
		base := took
		for mask := highMask((*[window]byte)(src[base:])); mask != 0; mask &= mask - 1 {
			at := base + bits.TrailingZeros64(mask)
			if at < took {
				continue // inside the character before
			}
			copyWindow(dst[wrote:], src[took:])
			wrote += at - took
			if e := c.fromByte[src[at]]; e != 0 {
				binary.LittleEndian.PutUint32(dst[wrote:], e)
				wrote, took = wrote+int(e>>24), at+1
			} else if b, size := c.narrow(src[at:]); size > 0 {
				dst[wrote] = b
				wrote, took = wrote+1, at+size
			} else {
				return wrote, at
			}
		}
		if run := base + window - took; run > 0 {
			copyWindow(dst[wrote:], src[took:])
			wrote, took = wrote+run, took+run
		}
	}
	return wrote, took
}

// narrow returns the target's byte for the UTF-8 character that starts src,
// and the size of that character, which is 0 if it does not convert to a byte.
func (c *Codec) narrow(src []byte) (b byte, size int) {
	if c.fromRune == nil {
		return 0, 0
	}
	r, size := utf8.DecodeRune(src)
	if int(r) < len(c.fromRune) && c.fromRune[r] != 0 {
		return c.fromRune[r], size
	}
	if b, ok := c.to.EncodeRune(r); ok {
		return b, size
	}
	return 0, 0
}

// copyWindow copies in pieces that the compiler moves without a call.
func copyWindow(dst, src []byte) {
	d, s := (*[window]byte)(dst), (*[window]byte)(src)
	*(*[16]byte)(d[0:]) = *(*[16]byte)(s[0:])
	*(*[16]byte)(d[16:]) = *(*[16]byte)(s[16:])
	*(*[16]byte)(d[32:]) = *(*[16]byte)(s[32:])
	*(*[16]byte)(d[48:]) = *(*[16]byte)(s[48:])
}

// highMask has bit i set if bit 7 of w[i] is.
func highMask(w *[window]byte) uint64 {
	le := binary.LittleEndian
	return gather(le.Uint64(w[0:])) | gather(le.Uint64(w[8:]))<<8 |
		gather(le.Uint64(w[16:]))<<16 | gather(le.Uint64(w[24:]))<<24 |
		gather(le.Uint64(w[32:]))<<32 | gather(le.Uint64(w[40:]))<<40 |
		gather(le.Uint64(w[48:]))<<48 | gather(le.Uint64(w[56:]))<<56
}

// gather packs the top bits of the eight bytes of word into one byte.
func gather(word uint64) uint64 { return word & highBits * 0x0002040810204081 >> 56 }
