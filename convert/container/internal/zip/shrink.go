package zip

import (
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
)

// Shrink is LZW with codes of 9 to 13 bits. The code 256 is followed by 1 to widen them, or
// by 2 to free all codes that start no other.
const (
	shrinkControl = 256
	shrinkCodes   = 1 << 13
)

type shrinkTable struct {
	prefix [shrinkCodes]uint16
	suffix [shrinkCodes]byte
	inUse  [shrinkCodes]bool
	next   int // no lower code is free
}

func unshrink(packed []byte, size int) []byte {
	bits, width := bitstream.Reader{Data: packed}, uint(9)
	t := &shrinkTable{next: shrinkControl + 1}
	out := make([]byte, 0, size)
	previous, previousAt := -1, 0
	for isFreed := false; len(out) < size; {
		code := bits.Low(width)
		if bits.IsPast() {
			break
		}
		if code == shrinkControl {
			switch command := bits.Low(width); {
			case command == 1 && width < 13:
				width++
			case command == 2 && !isFreed: // no packer does it twice, and it takes time
				t.freeLeaves()
				isFreed = true
			default:
				return out
			}
			continue
		}
		at := len(out)
		var ok bool
		if out, ok = t.appendString(out, code, out[previousAt:]); !ok {
			return out[:at]
		}
		if previous >= 0 {
			t.add(previous, out[at])
		}
		previous, previousAt, isFreed = code, at, false
	}
	return out[:min(len(out), size)]
}

// appendString appends what code stands for. A free code in its chain is the one that is
// about to be added: the previous string, and its first byte again.
func (t *shrinkTable) appendString(out []byte, code int, previous []byte) (_ []byte, ok bool) {
	start := len(out)
	for ; code > shrinkControl && t.inUse[code]; code = int(t.prefix[code]) {
		if len(out)-start > shrinkCodes {
			return out, false
		}
		out = append(out, t.suffix[code])
	}
	switch {
	case code < shrinkControl:
		out = append(out, byte(code))
	case len(previous) == 0:
		return out, false
	default:
		out = append(out, previous[0])
		for _, c := range slices.Backward(previous) {
			out = append(out, c)
		}
	}
	slices.Reverse(out[start:])
	return out, true
}

func (t *shrinkTable) add(prefix int, suffix byte) {
	for t.next < shrinkCodes && t.inUse[t.next] {
		t.next++
	}
	if t.next < shrinkCodes {
		t.prefix[t.next], t.suffix[t.next], t.inUse[t.next] = uint16(prefix), suffix, true
	}
}

func (t *shrinkTable) freeLeaves() {
	var isPrefix [shrinkCodes]bool
	for code, used := range &t.inUse {
		if used {
			isPrefix[t.prefix[code]] = true
		}
	}
	for code := range &t.inUse {
		t.inUse[code] = t.inUse[code] && isPrefix[code]
	}
	t.next = shrinkControl + 1
}
