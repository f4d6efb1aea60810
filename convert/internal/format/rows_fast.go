package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// This file serves the encoders that write a row for each string: some bytes, its offset, some more, the string, and an end.

// A RowShape is how such an encoder writes the strings that need no more than quotes and escapes.
type RowShape struct {
	Start, Middle string // of up to 19 bytes together

	// Stops holds the bytes that are not just copied, among them LF. Instead has what is written for each, in up to 7 bytes:
	// an escape, or for LF the end of the row. Where it has nothing, the string needs a closer look.
	Stops   *byteset.Set
	Instead [256]string

	// Quoted holds the bytes for which a string gets double quotes. It includes those that are escaped. If it is nil, all get them.
	// First and Last say what a byte calls for at that end of a string.
	Quoted      *byteset.Set
	First, Last [256]Need
}

// A Need is what a string needs.
type Need uint8

// The needs.
const (
	Quotes     Need = 1
	CloserLook Need = 2
)

const (
	chunk = 80 // bytes are copied at once, which is a whole line of most texts
	// Offsets share all but their last four digits with the row before, mostly.
	lowDigits = 10000
	// rowRoom holds what stands around a string, and what is written past its end.
	rowRoom = 64
)

var fourDigits = sync.OnceValue(func() *[lowDigits][4]byte {
	t := new([lowDigits][4]byte)
	for n := range t {
		t[n] = [4]byte{byte('0' + n/1000), byte('0' + n/100%10), byte('0' + n/10%10), byte('0' + n%10)}
	}
	return t
})

// A rowWriter holds what the rows of a batch share, and how far it is.
type rowWriter struct {
	*Joined
	instead     [256]uint64 // see wordOf
	first, last [256]Need

	// head starts each row whose offset is from base up to the next multiple of lowDigits, and ends in a quote.
	head              [32]byte
	digitsAt, quoteAt int
	base              int64

	row, stop, read int // the indexes of the next item, of a stop in it, and of its text
}

// EncodeRows is EncodeBatch for a shape. It leaves the other strings to encoder.
func (j *Joined) EncodeRows(shape *RowShape, encoder Encoder) ([]byte, bool) {
	j.Buffer = slices.Grow(j.Buffer, chunk)
	text := j.Text()
	j.mask = shape.Stops.Mask(j.mask, text)
	j.stops = j.mask.AppendIndexes(j.stops[:0])
	if shape.Quoted != nil {
		j.markQuoted(shape.Quoted)
	}
	w := rowWriter{Joined: j, first: shape.First, last: shape.Last, base: -2 * lowDigits}
	for c, s := range &shape.Instead {
		w.instead[c] = wordOf(s)
	}
	out := j.Spare[:0]
	for w.row < len(j.Items) {
		out = slices.Grow(out, len(text)-w.read+len(j.stops)-w.stop+(len(j.Items)-w.row+4)*rowRoom)
		if out = w.appendPlain(out); w.row == len(j.Items) {
			break
		}
		end := w.read + bytes.IndexByte(text[w.read:], '\n')
		item := Item{Text: text[w.read:end], Offset: j.Items[w.row].Offset}
		var err *Error
		if out, err = encoder.Append(out, item); err != nil {
			return nil, false
		}
		for w.row, w.read = w.row+1, end+1; w.stop < len(j.stops) && int(j.stops[w.stop]) <= end; {
			w.stop++
		}
		if item.Offset >= lowDigits && item.Offset < 1e12 && uint64(item.Offset-w.base) >= lowDigits {
			w.base = item.Offset - item.Offset%lowDigits
			head := append(strconv.AppendInt(append(w.head[:0], shape.Start...), w.base, 10), shape.Middle+`"`...)
			w.digitsAt, w.quoteAt = len(head)-len(shape.Middle)-len(`0000"`), len(head)-1
		}
	}
	j.Spare = out
	return out, true
}

// markQuoted takes the mask of the stops, and leaves the bits of those whose row has a byte of the set so far.
// In a sum, the carry runs from each such byte to the end of its row.
func (j *Joined) markQuoted(set *byteset.Set) {
	j.quoted = set.Mask(j.quoted, j.Text())
	var sum, carry uint64
	for i, quoted := range j.quoted {
		sum, carry = bits.Add64(^j.mask[i]|quoted, quoted, carry)
		j.mask[i] &= sum | quoted
	}
}

// appendPlain appends rows up to the first that needs a closer look. It goes from one stop to the next, and does the same
// for the end of a row as for an escape, since the processor could not guess which comes.
func (w *rowWriter) appendPlain(out []byte) []byte {
	if w.base < 0 {
		return out
	}
	buffer, items := w.Buffer, w.Items
	first, wrote, read, row, startsRow := len(out), len(out), w.read, w.row, 1
	digits, mask := fourDigits(), w.mask
	stops, i := w.stops, w.stop
	for ; i < len(stops); i++ {
		stop := int(uint32(stops[i]))
		around := (*[2]byte)(buffer[stop : stop+2 : stop+2]) // the byte before the stop, and that
		src := (*[chunk]byte)(buffer[read+1 : read+1+chunk : read+1+chunk])
		low, instead := uint64(items[row].Offset-w.base), w.instead[around[1]]
		quotes := int(mask[stop>>6]>>(stop&63)&1) | int(w.first[src[0]]|w.last[around[0]])&-startsRow
		if low >= lowDigits || quotes > int(Quotes) || instead == 0 {
			break
		}
		// Inside a row, its text overwrites the head.
		room := (*[rowRoom + chunk]byte)(out[wrote : wrote+rowRoom+chunk : wrote+rowRoom+chunk])
		move16(room[:], w.head[:])
		move16(room[16:], w.head[16:])
		*(*[4]byte)(room[w.digitsAt&31:]) = digits[low]
		n := (w.quoteAt + quotes) & -startsRow & (rowRoom - 1)
		dst := (*[chunk]byte)(room[n:])
		move16(dst[:], src[:])
		move16(dst[16:], src[16:])
		move16(dst[32:], src[32:])
		move16(dst[48:], src[48:])
		move16(dst[64:], src[64:])
		if stop-read > chunk {
			copy(out[wrote+n:cap(out)], buffer[read+1:stop+1])
		}
		wrote += n + stop - read

		if startsRow = 0; around[1] == '\n' {
			startsRow = 1
		}
		end, quote := (*[16]byte)(out[wrote:wrote+16:wrote+16]), quotes&startsRow&1
		end[0] = '"'
		binary.LittleEndian.PutUint64(end[quote:], instead)
		wrote, read, row = wrote+quote+int(instead>>56), stop+1, row+startsRow
	}
	// A row that was begun is taken back. The caller passes over its stops.
	w.row, w.read = row, bytes.LastIndexByte(w.Text()[:read], '\n')+1
	w.stop = i
	return out[:first+bytes.LastIndexByte(out[first:wrote], '\n')+1]
}

// move16 is a copy that the compiler makes without a call.
func move16(dst, src []byte) { *(*[16]byte)(dst) = *(*[16]byte)(src) }

// wordOf returns up to 7 bytes, and their number in the top byte.
func wordOf(s string) uint64 {
	word := [8]byte{7: byte(len(s))}
	copy(word[:7], s)
	return binary.LittleEndian.Uint64(word[:])
}
