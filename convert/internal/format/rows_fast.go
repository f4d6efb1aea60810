package format

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// This file serves the encoders that write a row for each string: some bytes, its offset, some
// more, the string, and an end.

// A RowShape is how such an encoder writes the strings that it need not change.
type RowShape struct {
	Start, Middle, End string // of up to 16, 8 and 8 bytes
	// Special holds the bytes that call for a closer look anywhere in a string.
	Special *byteset.Set
	// Escaped has what follows Escape in the place of some of those. The string then gets quotes.
	Escape  byte
	Escaped [256]byte
	// Quoted, if set, holds those for which it only gets double quotes around it.
	Quoted *byteset.Set
	// First and Last say what a byte calls for at that end of a string.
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
	chunk = 64 // a string is copied in a whole one
	// Offsets share all but their last four digits with the row before, mostly.
	lowDigits = 10000
	// rowRoom holds any row whose string is two chunks with mostEscapes, and what is written past its end.
	rowRoom     = 256
	mostEscapes = 32
	// rowsAtOnce rows start within textRoom of the text and rowsRoom of the output.
	rowsAtOnce = 60
	textRoom   = 8 << 10
	rowsRoom   = 16 << 10
)

var lineFeeds = byteset.New(func(c byte) bool { return c == '\n' })

var twoDigits = func() (t [128]uint16) {
	for n := range 100 {
		t[n] = uint16('0'+n/10) | uint16('0'+n%10)<<8
	}
	return t
}()

// A rowWriter holds what the rows of a batch share.
type rowWriter struct {
	shape RowShape
	*Joined
	head        [32]byte // Start, and the high digits of base
	headSize    uint
	base        int64
	middle, end uint64
}

// EncodeRows is EncodeBatch for a shape. It leaves the other strings to encoder.
func (j *Joined) EncodeRows(shape *RowShape, encoder Encoder) ([]byte, bool) {
	j.Buffer = slices.Grow(j.Buffer, textRoom+rowRoom)
	text, ends := j.Text(), j.Ends()
	j.special = shape.Special.Mask(j.special, text)
	if shape.Quoted != nil {
		j.quoted = shape.Quoted.Mask(j.quoted, text)
	}
	w := rowWriter{shape: *shape, Joined: j, base: -2 * lowDigits, middle: wordOf(shape.Middle), end: wordOf(shape.End)}
	out := j.Spare[:0]
	for i, from := 0, 0; i < len(ends); i++ {
		out = slices.Grow(out, rowsRoom+rowRoom)
		if out, i, from = w.appendPlain(out, i, from); i == len(ends) {
			break
		}
		var err *Error
		item := Item{Text: text[from:ends[i]], Offset: j.Items[i].Offset}
		if out, err = encoder.Append(out, item); err != nil {
			return nil, false
		}
		if from = int(ends[i]) + 1; item.Offset >= lowDigits && item.Offset < 1e15 && uint64(item.Offset-w.base) >= lowDigits {
			w.base = item.Offset - item.Offset%lowDigits
			w.headSize = uint(len(strconv.AppendInt(append(w.head[:0], shape.Start...), w.base/lowDigits, 10)))
		}
	}
	j.Spare = out
	return out, true
}

// appendPlain appends the rows from string i on, which starts at from, up to the first that needs
// more than that, or rowsAtOnce of them. It returns the same for the next string.
func (w *rowWriter) appendPlain(out []byte, i, from int) (_ []byte, next, nextFrom int) {
	if w.headSize == 0 {
		return out, i, from
	}
	le := binary.LittleEndian
	ends := w.ends[i:min(len(w.ends), i+rowsAtOnce)]
	items, stop := w.Items[i:][:len(ends)], w.special.Next(from)
	// Arrays, and indexes that are masked to fit them, need no checks.
	text := (*[textRoom + rowRoom]byte)(w.Text()[from : from+textRoom+rowRoom])
	rows := (*[rowsRoom + rowRoom]byte)(out[len(out):][:rowsRoom+rowRoom])
	first, read, wrote := from, uint(0), uint(0)
	k := 0
	for ; k < len(ends); k++ {
		to, offset := int(ends[k]), uint64(items[k].Offset-w.base)
		size := uint(to-first) - read
		if size-1 >= 2*chunk || offset >= lowDigits {
			break
		}
		src := (*[rowRoom]byte)(text[read%textRoom:])
		need := w.shape.First[src[0]] | w.shape.Last[src[size-1]]
		if need > Quotes {
			break
		}
		quotes := uint(need)
		if w.shape.Quoted != nil {
			start := first + int(read)
			quotes |= w.quoted.AnyIn(start, min(to, start+chunk))
			if size > chunk {
				quotes |= w.quoted.AnyIn(start+chunk, to)
			}
		}
		quotes &= 1
		row, n, low := (*[rowRoom]byte)(rows[wrote%rowsRoom:]), w.headSize&31, uint32(offset)
		move16(row[:], w.head[:])
		if n > 16 {
			move16(row[16:], w.head[16:])
		}
		le.PutUint32(row[n:], uint32(twoDigits[low/100&127])|uint32(twoDigits[low%100&127])<<16)
		le.PutUint64(row[n+4:], w.middle)
		n += 4 + uint(len(w.shape.Middle))&15
		opening := n
		row[n] = '"'
		n += quotes
		done := uint(0) // of the string
		if stop < to {
			row[opening], n, quotes = '"', opening+1, 1
			for most := mostEscapes; most > 0 && stop < to && w.shape.Escaped[src[uint(stop-first)-read]] != 0; most-- {
				at := uint(stop-first) - read
				moveText(rows[wrote%rowsRoom+n:], text[read%textRoom+done:], at-done)
				n += at - done
				row[n], row[n+1] = w.shape.Escape, w.shape.Escaped[src[at]]
				n, done, stop = n+2, at+1, w.special.Next(stop+1)
			}
			if stop < to {
				break
			}
		}
		dst, rest := (*[chunk]byte)(rows[wrote%rowsRoom+n:]), (*[chunk]byte)(text[read%textRoom+done:])
		move16(dst[:], rest[:])
		move16(dst[16:], rest[16:])
		move16(dst[32:], rest[32:])
		move16(dst[48:], rest[48:])
		if size-done > chunk {
			copy(row[n+chunk:], src[done+chunk:size])
		}
		n += size - done
		row[n] = '"'
		n += quotes
		le.PutUint64(row[n:], w.end)
		read, wrote = read+size+1, wrote+n+uint(len(w.shape.End))
	}
	return out[:len(out)+int(wrote)], i + k, first + int(read)
}

// moveText copies at least size bytes.
func moveText(dst, src []byte, size uint) {
	for at := uint(0); at < size; at += 16 {
		move16(dst[at:], src[at:])
	}
}

// move16 is a copy that the compiler makes without a call.
func move16(dst, src []byte) { *(*[16]byte)(dst) = *(*[16]byte)(src) }

func wordOf(s string) uint64 {
	var word [8]byte
	copy(word[:], s)
	return binary.LittleEndian.Uint64(word[:])
}
