package zip

import "github.com/forthstr/forthstr/convert/container/internal/bitstream"

// The flags of an imploded member.
const (
	hasLargeWindow = 1 << 1
	hasLiteralCode = 1 << 2
)

// A code is one of Shannon and Fano, which is a canonical one of Huffman with its bits inverted.
type code struct {
	counts  [17]int // of each length
	symbols []int   // by length, and then by value
}

// readCode reads the lengths of n symbols: a count of runs, and a byte for each.
func readCode(bits *bitstream.Reader, n int) (c code, ok bool) {
	var lengths []int
	for range bits.Low(8) + 1 {
		length := bits.Low(4) + 1
		for range bits.Low(4) + 1 {
			lengths = append(lengths, length)
		}
	}
	for length := range c.counts {
		for symbol, its := range lengths {
			if its == length {
				c.counts[length]++
				c.symbols = append(c.symbols, symbol)
			}
		}
	}
	return c, len(lengths) == n
}

// read returns 0 for bits that are no code; the checksum tells.
func (c *code) read(bits *bitstream.Reader) int {
	ahead := bits.Low(16)
	value, first, index := 0, 0, 0
	for length := 1; length < len(c.counts); length++ {
		value |= ^ahead & 1
		if value-first < c.counts[length] {
			bits.At -= uint(16 - length)
			return c.symbols[index+value-first]
		}
		index += c.counts[length]
		first = (first + c.counts[length]) << 1
		value <<= 1
		ahead >>= 1
	}
	return 0
}

func explode(packed []byte, size int, flags uint16) []byte {
	bits := &bitstream.Reader{Data: packed}
	lowBits, minLength := uint(6), 2
	if flags&hasLargeWindow != 0 {
		lowBits = 7
	}
	literals, hasLiterals := code{}, true
	if flags&hasLiteralCode != 0 {
		literals, hasLiterals = readCode(bits, 256)
		minLength = 3
	}
	lengths, hasLengths := readCode(bits, 64)
	distances, hasDistances := readCode(bits, 64)
	if !hasLiterals || !hasLengths || !hasDistances {
		return nil
	}
	out := make([]byte, 0, size)
	for len(out) < size {
		start := len(out)
		switch {
		case bits.Low(1) == 0:
			distance := bits.Low(lowBits) + 1
			distance += distances.read(bits) << lowBits
			length := lengths.read(bits)
			if length == 63 {
				length += bits.Low(8)
			}
			out = bitstream.AppendCopy(out, distance, min(length+minLength, size-start), 0)
		case flags&hasLiteralCode != 0:
			out = append(out, byte(literals.read(bits)))
		default:
			out = append(out, byte(bits.Low(8)))
		}
		if bits.IsPast() {
			return out[:start]
		}
	}
	return out
}
