package lzh

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
)

// This file reads the methods of LArc: bytes, and copies from a place in a ring of the last output.

// A ring collects the output, up to a size.
type ring struct {
	recent []byte
	at     int
	out    []byte
	size   int
}

func (r *ring) isFull() bool { return len(r.out) >= r.size }

func (r *ring) put(c byte) {
	r.recent[r.at] = c
	r.at = (r.at + 1) % len(r.recent)
	r.out = append(r.out, c)
}

func (r *ring) repeat(from, length int) {
	for i := 0; i < length && !r.isFull(); i++ {
		r.put(r.recent[(from+i)%len(r.recent)])
	}
}

// unpackLZS reads -lzs-, in which one bit says what follows.
func unpackLZS(packed []byte, size int) []byte {
	const ringSize, shortest, longest = 2048, 2, 17
	r := ring{recent: bytes.Repeat([]byte{' '}, ringSize), at: ringSize - longest, size: size}
	for bits := (bitstream.Reader{Data: packed}); !r.isFull(); {
		intact := len(r.out)
		if bits.High(1) == 1 {
			r.put(byte(bits.High(8)))
		} else {
			from := bits.High(11)
			r.repeat(from, bits.High(4)+shortest)
		}
		if bits.IsPast() {
			return r.out[:intact]
		}
	}
	return r.out
}

// unpackLZ5 reads -lz5-, in which one byte says that for the next eight.
func unpackLZ5(packed []byte, size int) []byte {
	const ringSize, shortest, longest = 4096, 3, 18
	r := ring{recent: primer(ringSize), at: ringSize - longest, size: size}
	bits, flags := bitstream.Reader{Data: packed}, 0
	for i := 0; !r.isFull(); i, flags = i+1, flags>>1 {
		if i%8 == 0 {
			flags = bits.Low(8)
		}
		intact := len(r.out)
		if flags&1 == 1 {
			r.put(byte(bits.Low(8)))
		} else {
			low, length, high := bits.Low(8), bits.Low(4), bits.Low(4)
			r.repeat(high<<8|low, length+shortest)
		}
		if bits.IsPast() {
			return r.out[:intact]
		}
	}
	return r.out
}

// primer returns what the ring of -lz5- starts with: runs of each byte, all bytes up and down, NULs and blanks.
func primer(size int) []byte {
	const run, nuls, blanks = 13, 128, 110
	var runs, up, down []byte
	for c := range 256 {
		runs = append(runs, bytes.Repeat([]byte{byte(c)}, run)...)
		up, down = append(up, byte(c)), append(down, byte(255-c))
	}
	start := slices.Concat(runs, up, down, make([]byte, nuls), bytes.Repeat([]byte{' '}, blanks))
	return append(start, make([]byte, size-len(start))...)
}
