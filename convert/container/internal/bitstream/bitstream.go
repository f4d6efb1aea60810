// Package bitstream has what the old methods of packing share: numbers of a few bits each,
// and copies of earlier output. Past its end a stream gives zeros.
package bitstream

import "encoding/binary"

// A Reader reads bits from memory. Use either the Low or the High methods on one.
type Reader struct {
	Data []byte
	At   uint // the bits that have been read
}

// IsPast reports whether more bits have been read than there are.
func (r *Reader) IsPast() bool { return r.At > 8*uint(len(r.Data)) }

// last returns the bytes at the end, and zeros.
func (r *Reader) last() (padded [8]byte) {
	copy(padded[:], r.Data[min(r.At>>3, uint(len(r.Data))):])
	return padded
}

// Low reads n bits, up to 32, of which the lowest comes first.
func (r *Reader) Low(n uint) int {
	var word uint64
	if i := r.At >> 3; i+8 <= uint(len(r.Data)) {
		word = binary.LittleEndian.Uint64(r.Data[i:])
	} else {
		last := r.last()
		word = binary.LittleEndian.Uint64(last[:])
	}
	word >>= r.At & 7
	r.At += n
	return int(word & (1<<(n&63) - 1))
}

// PeekHigh returns the next 57 bits or more, from the highest down.
func (r *Reader) PeekHigh() uint64 {
	if i := r.At >> 3; i+8 <= uint(len(r.Data)) {
		return binary.BigEndian.Uint64(r.Data[i:]) << (r.At & 7)
	}
	last := r.last()
	return binary.BigEndian.Uint64(last[:]) << (r.At & 7)
}

// High reads n bits, up to 32, of which the highest comes first.
func (r *Reader) High(n uint) int {
	word := r.PeekHigh()
	r.At += n
	return int(word >> (64 - n))
}

// AppendCopy appends length bytes from distance bytes back, which may overlap them. Before
// the start of out stands fill.
func AppendCopy(out []byte, distance, length int, fill byte) []byte {
	for ; length > 0 && distance > len(out); length-- {
		out = append(out, fill)
	}
	for from := len(out) - distance; length > 0; {
		n := min(length, len(out)-from)
		out = append(out, out[from:from+n]...)
		length -= n
	}
	return out
}
