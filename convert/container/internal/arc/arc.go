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
	"io/fs"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "arc", What: what, Extensions: []string{".arc"},
	Match: kind.ByHead(func(head []byte) bool { return start(head) >= 0 }),
	Open:  open,
}

const (
	mark       = 0x1A
	headerSize = 29
	what       = "an ARC archive"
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
		return h, ok && h.packedSize < members.MaxSize
	}
	isName := ok && len(h.name) > 0 && !slices.ContainsFunc(h.name, func(c byte) bool { return c < ' ' })
	const maxSize, maxTables = 256 << 20, 2 << 10
	sizesFit := h.size < maxSize && h.packedSize <= 2*h.size+maxTables && (h.method != stored || h.size == h.packedSize)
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
		end := int64(at+h.length) + h.packedSize
		if !ok || h.method >= firstNote || end+2 > int64(len(data)) || data[end] != mark {
			continue
		}
		isOnlyMember := data[end+1] == endOfArchive && len(h.name) > 2 && h.packedSize > 0
		if _, isNext := readHeader(data[end:]); isNext || isOnlyMember {
			return at
		}
	}
}

// start returns where the archive starts in data, or -1.
func start(data []byte) int {
	if h, ok := readHeader(data); ok {
		// The header of a note proves little by itself.
		isNamedFolder := h.method == folder && len(h.name) > 0
		if h.method < firstNote || isNamedFolder || find(data) >= 0 {
			return 0
		}
	}
	// A disk starts with a short jump.
	if members.ProgramMark(data) == members.NoMark || data[0] == 0xEB {
		return -1
	}
	return find(data)
}

// open lists an archive. Names that are not UTF-8 are read in the given charset, or in cp437.
func open(file kind.File) (fs.FS, error) {
	r, names := file.SectionReader, file.Names
	return members.OpenSequence(r, what, start, func(files *members.FS, data []byte, at int) {
		lister{files: files, names: names}.list(data, at)
	})
}

// A lister adds the members of one folder.
type lister struct {
	files  *members.FS
	names  *charset.Charset
	prefix string
	depth  int
}

// list adds the members from at to the end of data.
func (l lister) list(data []byte, at int) {
	l.files.AddAll(members.Sequence{Find: find, IsEnd: isEnd, Add: l.add}, data, at)
	// The mark that ends the archive passes as padding, unless it is false and starts a member.
	if last := len(data) - 2; l.depth > 0 && last >= at && isEnd(data[last:]) {
		l.files.Claim(int64(last), int64(len(data)))
	}
}

func isEnd(rest []byte) bool {
	return len(rest) >= 2 && rest[0] == mark && (rest[1] == endOfArchive || rest[1] == endOfFolder)
}

func (l lister) add(data []byte, at int) (end int, ok bool) {
	h, ok := readHeader(data[at:])
	if !ok || (h.method == folder && l.depth == maxFolders) {
		return 0, false
	}
	from := at + h.length
	end = int(min(int64(from)+h.packedSize, int64(len(data))))
	m := members.Member{Name: l.prefix + members.Decode(h.name, l.names), Modified: filetree.DOSTime(h.date, h.clock), Offset: int64(at)}
	if h.method == folder {
		m.Type = fs.ModeDir
		l.files.Claim(int64(at), int64(from))
		lister{l.files, l.names, l.files.Add(m) + "/", l.depth + 1}.list(data[:end], from)
	} else if h.method < firstNote {
		m.Size = h.size
		m.Unpack = func() ([]byte, *fault.Error) { return h.unpack(data[from:end]) }
		l.files.Add(m)
		l.files.Claim(int64(at), int64(end))
	}
	return end, true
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
	case distilled: // unar knows it, but finds its checksum wrong
		return nil, members.Unsupported(fmt.Sprintf("PAK's method %d", h.method), kind.NoTool)
	default:
		return nil, members.Unsupported(fmt.Sprintf("PAK's method %d", h.method), "unar")
	}
	return members.Verify(data, h.size, members.CRC16(data) == h.crc)
}
