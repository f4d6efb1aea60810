// Package dbase reads the header of a table of dBase II, III and their heirs, and finds the texts in its
// file of memos.
package dbase

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Header is what the start of a table states.
type Header struct {
	Size, RecordSize int
	Count            int64
	Driver           byte // which names the charset
	HasIndex         bool // an .mdx or .cdx file is opened with the table

	dialect dialect
	version byte
	columns []column
}

type column struct {
	name           string
	kind           byte
	size, decimals int
	offset         int // in the record
	isNullable     bool
}

// A dialect says where the descriptors of the columns are. Each has a name, a type after it, and
// then the size and the decimals.
type dialect struct{ first, step, nameSize, sizeAt, decimalsAt int }

var (
	dBaseII  = dialect{8, 16, 11, 12, 15}
	dBaseIII = dialect{32, 32, 11, 16, 17}
	dBase7   = dialect{68, 48, 32, 33, 34}

	le = binary.LittleEndian
)

// Deleted is the first byte of a record that is deleted, and End follows the last record.
const Deleted, End = '*', 0x1A

// The offsets of the count of records, of 32 bits, and in dBase II of 16.
const countAt, shortCountAt = 4, 1

// flagsAt is the offset of the byte whose lowest bit is [Header.HasIndex].
const flagsAt = 28

// ReadHeader reports whether data starts with the header of a table. It does if the sizes of the fields add up
// to that of a record, which no other file does by chance. Some programs pad their records, or leave
// the mark of a deleted one out of the size; the rest of the header must then be flawless.
func ReadHeader(data []byte) (h Header, ok bool) {
	const smallest, sizeOfII, driverAt = 64, 521, 29
	if len(data) < smallest {
		return h, false
	}
	h = Header{Size: int(le.Uint16(data[8:])), RecordSize: int(le.Uint16(data[10:])), Count: int64(le.Uint32(data[countAt:]))}
	h.Driver, h.HasIndex, h.dialect, h.version = data[driverAt], data[flagsAt]&1 != 0, dBaseIII, data[0]
	if first := data[dBaseII.first:]; data[0] == 0x02 && first[0] > ' ' && first[dBaseII.nameSize] > ' ' {
		h = Header{Size: sizeOfII, RecordSize: int(le.Uint16(data[6:])), Count: int64(le.Uint16(data[shortCountAt:])), dialect: dBaseII, version: data[0]}
	} else if data[0]&7 == 4 {
		h.dialect = dBase7
	}
	if h.Size > len(data) {
		return h, false
	}
	d, total := h.dialect, 1 // for the mark of a deleted record
	at := d.first
	for ; at+d.step <= h.Size && data[at] != '\r'; at += d.step {
		c := h.readColumn(data[at:][:d.step])
		if c.kind <= ' ' || c.size+c.decimals == 0 {
			return h, false
		}
		c.offset = total
		h.columns = append(h.columns, c)
		total += c.size
	}
	if len(h.columns) == 0 || total == h.RecordSize {
		return h, len(h.columns) > 0
	}
	isFlawless := at < h.Size && data[at] == '\r' && !slices.ContainsFunc(h.columns, column.isOdd)
	if total == h.RecordSize+1 {
		h.RecordSize = total
	}
	return h, isFlawless && total <= h.RecordSize
}

func (h Header) readColumn(descriptor []byte) column {
	const foxFlagsAt, nullable = 18, 0x02
	d := h.dialect
	name, _, _ := bytes.Cut(descriptor[:d.nameSize], []byte{0})
	c := column{name: string(name), kind: descriptor[d.nameSize], size: int(descriptor[d.sizeAt]), decimals: int(descriptor[d.decimalsAt])}
	if c.kind == 'C' && h.RecordSize > math.MaxUint8 { // Clipper keeps the high byte there
		c.size, c.decimals = c.size+c.decimals<<8, 0
	}
	c.isNullable = h.isVisualFoxPro() && descriptor[foxFlagsAt]&nullable != 0
	return c
}

func (h Header) isVisualFoxPro() bool { return h.version >= 0x30 && h.version <= 0x32 }

// isOdd reports whether c has a name or a type that the common programs do not write.
func (c column) isOdd() bool {
	return c.name == "" || strings.ContainsFunc(c.name, unicode.IsControl) || strings.IndexByte("CDFLMNITYBV0", c.kind) < 0
}

// SetCount changes the number of records that a header states, and reports whether it is
// one of dBase, with room for that number.
func SetCount(header []byte, count int64) bool {
	h, ok := ReadHeader(header)
	switch {
	case !ok || (h.dialect == dBaseII && count > math.MaxUint16):
		return false
	case h.dialect == dBaseII:
		le.PutUint16(header[shortCountAt:], uint16(count))
	default:
		le.PutUint32(header[countAt:], uint32(count))
	}
	return true
}

// DetachIndex changes a header so that the table is opened without its .mdx or .cdx file.
func DetachIndex(header []byte) { header[flagsAt] &^= 1 }

// CountHeld returns how many records a file holds, and a warning if h counts others. Those behind the end mark are left
// over from a PACK or a ZAP. It takes the start of the file, its size or -1, and the file itself, which may be nil.
func (h Header) CountHeld(start []byte, size int64, whole io.ReaderAt) (count int64, warning string) {
	room := (size - int64(h.Size)) / int64(h.RecordSize)
	if size < 0 {
		return h.Count, ""
	}
	if whole == nil || int64(len(start)) == size {
		whole = bytes.NewReader(start)
	}
	for count = min(h.Count, room); count < room; count++ {
		var mark [1]byte
		_, _ = whole.ReadAt(mark[:], int64(h.Size)+count*int64(h.RecordSize)) // converting it meets any error too
		if mark[0] != ' ' && mark[0] != Deleted {
			break
		}
	}
	if count != h.Count {
		warning = fmt.Sprintf("its header counts %s, but the file holds %d, which are read", fault.Count(h.Count, "record"), count)
	}
	if count < h.Count {
		warning += "; the rest is cut off"
	}
	return count, warning
}
