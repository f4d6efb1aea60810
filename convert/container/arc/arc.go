// Package arc opens the archives of SEA's ARC and of PKARC as an [fs.FS], self-extracting
// ones too: stored, packed, squeezed, crunched and squashed members, and the folders of
// version 6. We know no kept Go module that does.
//
// A member is the byte 0x1A, its method, a name of 13 bytes, its packed size, date, time,
// CRC-16 and size, and then its data. The method 0 ends the archive.
package arc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/dostime"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	mark       = 0x1A
	headerSize = 29
	maxFolders = 32
)

// The methods.
const (
	endOfArchive = iota
	storedOld    // with no second size
	stored
	packed
	squeezed
	crunchedOld
	crunchedOldPacked
	crunchedFastHash
	crunched
	squashed
	crushed
	distilled

	firstNote   = 20 // up to 29: comments and the like
	folder      = 30
	endOfFolder = 31
)

type header struct {
	method           byte
	name             []byte
	packedSize, size int64
	date, clock, crc uint16
	length           int
}

// readHeader reports whether data starts with a header that ARC could have written.
func readHeader(data []byte) (h header, ok bool) {
	le := binary.LittleEndian
	if len(data) < headerSize-4 || data[0] != mark {
		return h, false
	}
	h = header{method: data[1], packedSize: int64(le.Uint32(data[15:])), date: le.Uint16(data[19:]), clock: le.Uint16(data[21:]), crc: le.Uint16(data[23:])}
	h.size, h.length = h.packedSize, headerSize-4
	if h.method != storedOld {
		if len(data) < headerSize {
			return h, false
		}
		h.size, h.length = int64(le.Uint32(data[25:])), headerSize
	}
	h.name, _, ok = bytes.Cut(data[2:15], []byte{0})
	if h.method >= firstNote && h.method <= folder {
		return h, ok && h.packedSize < 1<<26
	}
	isName := ok && len(h.name) > 0 && !slices.ContainsFunc(h.name, func(c byte) bool { return c < ' ' })
	sizesFit := h.size < 1<<28 && h.packedSize <= 2*h.size+2<<10 && (h.method != stored || h.size == h.packedSize)
	return h, isName && sizesFit && h.method >= storedOld && h.method <= distilled
}

// find returns where the first header starts that another, or the end mark, follows; or -1.
func find(data []byte) int {
	for at := 0; ; at++ {
		i := bytes.IndexByte(data[at:], mark)
		if i < 0 {
			return -1
		}
		at += i
		h, ok := readHeader(data[at:])
		if end := int64(at+h.length) + h.packedSize; ok && h.method < firstNote && end+2 <= int64(len(data)) && data[end] == mark {
			if _, isNext := readHeader(data[end:]); isNext || data[end+1] == endOfArchive && len(h.name) > 2 && h.packedSize > 0 {
				return at
			}
		}
	}
}

// start returns where the archive starts in data, or -1. A COM file that unpacks itself starts
// with a jump.
func start(data []byte) int {
	if h, ok := readHeader(data); ok && (h.method < firstNote || h.method == folder && len(h.name) > 0 || find(data) >= 0) {
		return 0
	}
	if bytes.HasPrefix(data, []byte("MZ")) || bytes.HasPrefix(data, []byte("\x60\x1A")) || bytes.HasPrefix(data, []byte{0xE9}) {
		return find(data)
	}
	return -1
}

// Match reports whether head is the start of an archive, or of a program that holds one.
func Match(head []byte) bool { return start(head) >= 0 }

// Open lists an archive. Names that are not UTF-8 are read in the given charset, or in cp437.
func Open(r *io.SectionReader, names *charset.Charset) (fs.FS, error) {
	data, err := members.ReadAll(r)
	if err != nil {
		return nil, err
	}
	at := start(data)
	if at < 0 {
		return nil, fault.New(fault.Syntax, "not an ARC archive")
	}
	l := lister{members.New(), names}
	l.list(data, at, "", 0)
	return l.files, nil
}

type lister struct {
	files *members.FS
	names *charset.Charset
}

// list adds the members from at to the end of data.
func (l lister) list(data []byte, at int, prefix string, depth int) {
	for at < len(data) && !l.files.IsFull(int64(at)) {
		if rest := data[at:]; len(rest) >= 2 && rest[0] == mark && (rest[1] == endOfArchive || rest[1] == endOfFolder) {
			if len(rest) == 2 {
				l.files.Claim(int64(at), int64(len(data))) // else the mark may be false, and start a member
			}
			return
		}
		h, ok := readHeader(data[at:])
		if !ok || h.method == folder && depth == maxFolders {
			l.files.LoseMember(int64(at))
			next := find(data[at+1:])
			if next < 0 {
				return
			}
			at += 1 + next
			continue
		}
		from := at + h.length
		end := int(min(int64(from)+h.packedSize, int64(len(data))))
		m := members.Member{Name: prefix + members.Decode(h.name, l.names), Modified: dostime.Of(h.date, h.clock), Offset: int64(at)}
		if h.method == folder {
			m.Type = fs.ModeDir
			l.files.Claim(int64(at), int64(from))
			l.list(data[:end], from, l.files.Add(m)+"/", depth+1)
		} else if h.method < firstNote {
			m.Size = h.size
			m.Unpack = func() ([]byte, *fault.Error) { return h.unpack(data[from:end]) }
			l.files.Add(m)
			l.files.Claim(int64(at), int64(end))
		}
		at = end
	}
}

func (h header) unpack(data []byte) ([]byte, *fault.Error) {
	size := int(h.size)
	withRuns := 2*size + 2 // a marker takes two bytes
	switch h.method {
	case storedOld, stored:
		data = bytes.Clone(data)
	case packed:
		data = expandRuns(data, size)
	case squeezed:
		data = expandRuns(unsqueeze(data, withRuns), size)
	case crunchedOld:
		data = uncrunchOld(data, size, squareHash)
	case crunchedOldPacked:
		data = expandRuns(uncrunchOld(data, withRuns, squareHash), size)
	case crunchedFastHash:
		data = expandRuns(uncrunchOld(data, withRuns, productHash), size)
	case crunched: // the first byte is the most bits of a code
		if len(data) > 0 {
			data = expandRuns(uncrunch(data[1:], size, withRuns, uint(data[0])), size)
		}
	case squashed:
		data = uncrunch(data, size, size, 13)
	default:
		return nil, members.Unsupported(fmt.Sprintf("PAK's method %d", h.method), "unar")
	}
	return members.Verify(data, h.size, members.CRC16(data) == h.crc)
}
