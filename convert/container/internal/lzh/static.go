package lzh

import "github.com/forthstr/forthstr/convert/container/internal/bitstream"

// This file reads -lh4- to -lh7-: blocks of bytes and copies, each block with its own codes of
// Huffman for the bytes and lengths, and for the distances.

const (
	minCopy   = 3
	maxLength = 16 // of a code
	quickBits = 11
)

// A code is a canonical one of Huffman.
type code struct {
	// quick has, for the next quickBits bits, the symbol times 32 and the length; or 31 if
	// the code is longer.
	quick   [1 << quickBits]uint16
	counts  [maxLength + 1]int
	symbols [512]uint16 // by length, and then by value
}

const isLonger = 31

// setOnly makes c the code of one symbol, which takes no bits.
func (c *code) setOnly(symbol int) { fill(c.quick[:], uint16(symbol)<<5) }

// set reports whether the lengths make a whole code.
func (c *code) set(lengths []byte) bool {
	c.counts = [maxLength + 1]int{}
	for _, length := range lengths {
		c.counts[length]++
	}
	var index, first [maxLength + 2]int // of each length; first is aligned to 16 bits
	for length := 1; length <= maxLength; length++ {
		index[length+1] = index[length] + c.counts[length]
		first[length+1] = first[length] + c.counts[length]<<(maxLength-length)
	}
	if first[maxLength+1] != 1<<maxLength {
		return false
	}
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		c.symbols[index[length]] = uint16(symbol)
		index[length]++
		from := first[length] >> (maxLength - quickBits)
		first[length] += 1 << (maxLength - length)
		if length > quickBits {
			c.quick[from] = isLonger
			continue
		}
		fill(c.quick[from:][:1<<(quickBits-length)], uint16(symbol)<<5|uint16(length))
	}
	return true
}

// fill doubles what it has, which is quicker than a loop for all but a few entries.
func fill(entries []uint16, entry uint16) {
	const few = 16
	for i := range entries[:min(len(entries), few)] {
		entries[i] = entry
	}
	for done := few; done < len(entries); done *= 2 {
		copy(entries[done:], entries[:done])
	}
}

// decode returns the symbol that the highest bits of ahead stand for, and how many they are.
func (c *code) decode(ahead uint64) (symbol int, length uint) {
	entry := c.quick[ahead>>(64-quickBits)]
	if entry == isLonger {
		entry = c.decodeLong(ahead)
	}
	return int(entry >> 5), uint(entry & 31)
}

func (c *code) decodeLong(ahead uint64) uint16 {
	first, index := 0, 0
	for length := 1; ; length++ { // a whole code ends by maxLength
		if rank := int(ahead>>(64-length)) - first; rank < c.counts[length] {
			return c.symbols[index+rank]<<5 | uint16(length)
		}
		index += c.counts[length]
		first = (first + c.counts[length]) << 1
	}
}

type staticReader struct {
	bitstream.Reader
	lengths, symbols, distances code
}

// readSmallCode reads lengths of three bits, where 7 goes on with a bit for each more. If
// maySkip is set, two bits after the third length count the zeros that follow it.
func (r *staticReader) readSmallCode(c *code, countBits uint, maySkip bool) bool {
	var lengths [36]byte
	n := r.High(countBits)
	if n == 0 {
		c.setOnly(r.High(countBits))
		return true
	}
	for i := 0; i < n; i++ {
		length := r.High(3)
		for length >= 7 && length <= maxLength && r.High(1) == 1 {
			length++
		}
		if length > maxLength {
			return false
		}
		lengths[i] = byte(length)
		if maySkip && i == 2 {
			i += r.High(2)
		}
	}
	return c.set(lengths[:])
}

// readSymbolCode reads lengths that are themselves coded; 0 to 2 stand for runs of zeros.
func (r *staticReader) readSymbolCode() bool {
	var lengths [512]byte
	n := r.High(9)
	if n == 0 {
		r.symbols.setOnly(r.High(9))
		return true
	}
	for i := 0; i < n; i++ {
		symbol, length := r.lengths.decode(r.PeekHigh())
		r.At += length
		switch {
		case symbol == 1:
			i += r.High(4) + 2
		case symbol == 2:
			i += r.High(9) + 19
		case symbol-2 > maxLength:
			return false
		case symbol > 2:
			lengths[i] = byte(symbol - 2)
		}
	}
	return r.symbols.set(lengths[:])
}

// unpackStatic returns up to size bytes. The methods differ only in the bits that count the
// codes of distances.
func unpackStatic(packed []byte, size int, distanceBits uint) []byte {
	r := &staticReader{Reader: bitstream.Reader{Data: packed}}
	out := make([]byte, 0, size)
	for len(out) < size {
		count := r.High(16)
		isIntact := r.readSmallCode(&r.lengths, 5, true) && r.readSymbolCode() && r.readSmallCode(&r.distances, distanceBits, false)
		if !isIntact || r.IsPast() {
			break
		}
		out = r.appendBlock(out, count, size)
	}
	return out
}

func (r *staticReader) appendBlock(out []byte, count, size int) []byte {
	const short = 16
	for ; count > 0 && len(out) < size; count-- {
		ahead := r.PeekHigh()
		symbol, used := r.symbols.decode(ahead)
		distance := 0
		if symbol >= 256 {
			// The symbol of a distance is its number of bits, of which the highest is 1.
			width, length := r.distances.decode(ahead << used)
			used += length
			if distance = width; width > 1 {
				width = min(width, 20)
				distance = 1<<(width-1) | int(ahead<<used>>(65-width))
				used += uint(width - 1)
			}
		}
		if r.At += used; r.IsPast() {
			break
		}
		switch n, length := len(out), symbol-256+minCopy; {
		case symbol < 256:
			out = append(out, byte(symbol))
		case length <= short && distance >= length && distance < n && n+short <= size:
			*(*[short]byte)(out[n : n+short]) = [short]byte(out[n-distance-1:][:short])
			out = out[:n+length]
		default:
			out = bitstream.AppendCopy(out, distance+1, min(length, size-n), ' ')
		}
	}
	return out
}
