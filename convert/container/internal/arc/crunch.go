package arc

import "github.com/forthstr/forthstr/convert/container/internal/bitstream"

// This file has the two kinds of LZW. In both, a new string is the one before and the byte
// after it, so the table need only say where in the output it stands.

type span struct{ start, length int32 }

// appendSpan appends a string of the table, whose last byte may be the first that it appends.
func appendSpan(out []byte, s span) []byte {
	const short = 16
	start, length, n := int(s.start), int(s.length), len(out)
	if length <= short && start+length <= n && n+short <= cap(out) {
		*(*[short]byte)(out[n : n+short]) = [short]byte(out[start : start+short])
		return out[:n+length]
	}
	out = append(out, out[start:start+length-1]...)
	return append(out, out[start+length-1])
}

// uncrunch reads the codes of Unix's compress, which grow from 9 bits to maxWidth. The code
// 256 empties the table. It expects about likely bytes.
func uncrunch(data []byte, likely, most int, maxWidth uint) []byte {
	const clearCode = 256
	if maxWidth < 9 || maxWidth > 13 {
		return nil
	}
	out := make([]byte, 0, likely+16)
	bits, width, groupStart := bitstream.Reader{Data: data}, uint(9), uint(0)
	// Codes are written eight at a time, and a new width starts a new group.
	setWidth := func(to uint) {
		group := 8 * width
		bits.At = groupStart + (bits.At-groupStart+group-1)/group*group
		width, groupStart = to, bits.At
	}
	var table [1 << 13]span
	next, previous := clearCode+1, span{}
	for len(out) < most {
		code := bits.Low(width)
		if bits.IsPast() {
			break
		}
		if code == clearCode {
			setWidth(9)
			next, previous = clearCode+1, span{}
			continue
		}
		if previous.length > 0 && next < 1<<maxWidth {
			table[next] = span{previous.start, previous.length + 1}
			next++
		}
		if code >= next {
			break
		}
		previous = span{int32(len(out)), 1}
		if code < clearCode {
			out = append(out, byte(code))
		} else {
			out, previous.length = appendSpan(out, table[code]), table[code].length
		}
		if next == 1<<width && width < maxWidth {
			setWidth(width + 1)
		}
	}
	return out[:min(len(out), most)]
}

const oldCodes = 1 << 12

// The hashes of the old kind, of the sum of a code and a byte.
func squareHash(sum uint16) int  { return int(uint32(sum|0x800) * uint32(sum|0x800) >> 6 % oldCodes) }
func productHash(sum uint16) int { return int(uint32(sum) * 15073 % oldCodes) }

// An oldTable gives each string the place that the packer's hash table gave it.
type oldTable struct {
	hash  func(uint16) int
	inUse [oldCodes]bool
	next  [oldCodes]int // with the same hash
}

func (t *oldTable) place(prefix int, c byte) int {
	at := t.hash(uint16(prefix) + uint16(c))
	if t.inUse[at] {
		for t.next[at] != 0 {
			at = t.next[at]
		}
		free := (at + 101) % oldCodes
		for t.inUse[free] {
			free = (free + 1) % oldCodes
		}
		t.next[at], at = free, free
	}
	t.inUse[at] = true
	return at
}

// uncrunchOld reads codes of 12 bits.
func uncrunchOld(data []byte, most int, hash func(uint16) int) []byte {
	places, table := oldTable{hash: hash}, new([oldCodes]span)
	// The single bytes stand before the output, so that they are spans too.
	var out []byte
	for c := range 256 {
		table[places.place(-1, byte(c))] = span{int32(c), 1}
		out = append(out, byte(c))
	}
	bits, used := bitstream.Reader{Data: data}, 256
	previous, previousCode := span{}, -1
	for len(out)-256 < most {
		code := bits.High(12)
		longer, s := span{previous.start, previous.length + 1}, table[code]
		if bits.IsPast() || (s.length == 0 && previousCode < 0) {
			break
		}
		if s.length == 0 {
			s = longer
		}
		if previousCode >= 0 && used < oldCodes {
			table[places.place(previousCode, out[s.start])] = longer
			used++
		}
		previous, previousCode = span{int32(len(out)), s.length}, code
		out = appendSpan(out, s)
	}
	return out[256:min(len(out), 256+most)]
}
