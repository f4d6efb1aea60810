package zip

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
)

// This file reads the four methods of PKZIP 0.9. Copies are written as bytes, and each byte by the one before it.

// A follower reads the bytes. After each byte, up to 32 others have a short number.
type follower struct {
	bits bitstream.Reader
	sets [256][]byte
	last byte
}

func newFollower(packed []byte) *follower {
	f := &follower{bits: bitstream.Reader{Data: packed}}
	for i := len(f.sets) - 1; i >= 0; i-- {
		for range f.bits.Low(6) {
			f.sets[i] = append(f.sets[i], byte(f.bits.Low(8)))
		}
	}
	return f
}

func (f *follower) next() int {
	set := f.sets[f.last]
	if len(set) == 0 || f.bits.Low(1) == 1 {
		f.last = byte(f.bits.Low(8))
	} else {
		width := max(bits.Len(uint(len(set)-1)), 1)
		f.last = set[f.bits.Low(uint(width))%len(set)] // of one past the set, the checksum tells
	}
	return int(f.last)
}

// unreduce takes the factor from 1 to 4: how many bits of a copy's first byte belong to its distance.
func unreduce(packed []byte, size, factor int) (out []byte) {
	const escape, shortest = 0x90, 3
	f, lengthMask := newFollower(packed), 0xFF>>factor
	for len(out) < size {
		intact := len(out)
		if c := f.next(); c != escape {
			out = append(out, byte(c))
		} else if first := f.next(); first == 0 {
			out = append(out, escape)
		} else {
			length := first & lengthMask
			if length == lengthMask {
				length += f.next()
			}
			distance := first>>(8-factor)<<8 + f.next() + 1
			out = bitstream.AppendCopy(out, distance, length+shortest, 0)
		}
		if f.bits.IsPast() {
			return out[:intact]
		}
	}
	return out[:size]
}
