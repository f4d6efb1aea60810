package dbase

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

const (
	// memoDigits is the size of the number of a block in a record, unless that is binary.
	memoDigits = 10
	// MemoHeaderSize is how much of a file [OpenMemos] looks at.
	MemoHeaderSize = 22
	// MemoHeadSize is what stands before a text, but in dBase III.
	MemoHeadSize = 8

	usualBlock = 512
	markOfIV   = "\xFF\xFF\x08\x00" // and then the length, with this head
	markOfFox  = "\x00\x00\x00\x01" // for text; and then the length, big-endian and without this head
)

// memoExtension goes by the first byte, which FoxPro has values of its own for.
func (h Header) memoExtension() string {
	if strings.IndexByte("\x30\x31\x32\xF5\xFB", h.version) >= 0 {
		return ".fpt"
	}
	return ".dbt"
}

// Memos describes a file of memos, each of which starts a block.
type Memos struct {
	BlockSize   int64
	isFox, isIV bool
}

// OpenMemos takes the start of such a file, and that of its table. All but a .dbt are those of FoxPro.
func OpenMemos(header []byte, extension string, table []byte) Memos {
	const versionAt, sizeOfIVAt, sizeOfFoxAt, leastBlockOfIV = 16, 20, 6, 64
	m := Memos{BlockSize: usualBlock, isFox: extension != ".dbt"}
	isOfIII := bytes.HasPrefix(table, []byte{0x83}) // which leaves anything in the rest of the header
	if len(header) < MemoHeaderSize || (isOfIII && !m.isFox) {
		return m
	}
	if m.isFox {
		m.BlockSize = max(int64(binary.BigEndian.Uint16(header[sizeOfFoxAt:])), 1)
		return m
	}
	size := int64(le.Uint16(header[sizeOfIVAt:]))
	if m.isIV = size > 0 && size%leastBlockOfIV == 0 && header[versionAt] != 3; m.isIV {
		m.BlockSize = size
	}
	return m
}

// Length takes the start of a block. It returns the length of the text after a head, or false if
// the text has no head, and [End] ends it.
func (m Memos) Length(block []byte) (length int64, hasHead bool) {
	switch {
	case len(block) < MemoHeadSize:
		return 0, m.isFox
	case m.isFox:
		return int64(binary.BigEndian.Uint32(block[4:])), true
	case bytes.HasPrefix(block, []byte(markOfIV)):
		return max(int64(le.Uint32(block[4:]))-MemoHeadSize, 0), true
	}
	return 0, false
}

// Frame returns a text as it is stored, in the manner of the memo old, which may be nil.
func (m Memos) Frame(old, text []byte) []byte {
	_, hadHead := m.Length(old)
	switch {
	case m.isFox:
		return append(binary.BigEndian.AppendUint32([]byte(markOfFox), uint32(len(text))), text...)
	case hadHead || (old == nil && m.isIV):
		return append(le.AppendUint32([]byte(markOfIV), uint32(MemoHeadSize+len(text))), text...)
	}
	return append(bytes.Clone(text), End, End)
}

// RoundUp returns the end of the block in which the bytes up to end lie.
func (m Memos) RoundUp(end int64) int64 { return (end + m.BlockSize - 1) / m.BlockSize * m.BlockSize }

// NewAt returns where a new memo goes in a file of the given size.
func (m Memos) NewAt(size int64) int64 { return m.RoundUp(max(size, usualBlock)) }

// NoteEnd lets the header of a file name a next free block that lies after a memo which ends at end.
func (m Memos) NoteEnd(file []byte, end int64) {
	var order binary.ByteOrder = le
	if m.isFox {
		order = binary.BigEndian
	}
	order.PutUint32(file, max(order.Uint32(file), uint32(m.RoundUp(end)/m.BlockSize)))
}

// BlockOf returns the number in the memo field of a record, which is 0 for no text, and reports
// whether it is a number.
func BlockOf(field []byte) (block int64, ok bool) {
	if len(field) != memoDigits && string(field) != "    " {
		return int64(le.Uint32(field)), true
	}
	digits := strings.Trim(string(field), " \x00")
	n, err := strconv.ParseUint("0"+digits, 10, 63)
	return int64(n), err == nil
}

// SetBlock is the reverse of [BlockOf].
func SetBlock(field []byte, block int64) {
	switch {
	case len(field) != memoDigits:
		le.PutUint32(field, uint32(block))
	case block == 0:
		copy(field, strings.Repeat(" ", memoDigits))
	default:
		copy(field, fmt.Sprintf("%*d", memoDigits, block))
	}
}
