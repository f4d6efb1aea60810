package lzh

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
)

// All levels start alike: two bytes, the method, the packed size, the size, a time, an
// attribute and the level.
const commonSize = 21

// The kinds of extension that a header of level 1 or 2 can have.
const (
	extensionCRC    = 0x00
	extensionName   = 0x01
	extensionFolder = 0x02
	extensionTime   = 0x54
)

type header struct {
	method           string
	folder, name     []byte
	packedSize, size int64
	modified         time.Time
	crc              uint16
	system           byte
	length           int
	crcAt            int // of the header's own, if above 0
}

func (h header) path() []byte {
	name, _, _ := bytes.Cut(h.name, []byte{0}) // a comment may follow
	if len(h.folder) > 0 {
		name = slices.Concat(h.folder, []byte("/"), name)
	}
	return bytes.ReplaceAll(name, []byte{0xFF}, []byte("/"))
}

// isMethod reports whether five bytes are such a name as -lh5- or -lzs-.
func isMethod(name []byte) bool {
	isFamily := string(name[:3]) == "-lh" || string(name[:3]) == "-lz"
	return isFamily && name[3] >= '0' && name[3] <= 'z' && name[4] == '-'
}

// readHeader reports whether data starts with an intact header.
func readHeader(data []byte) (h header, ok bool) {
	le := binary.LittleEndian
	if len(data) < commonSize+3 || !isMethod(data[2:7]) {
		return h, false
	}
	h = header{method: string(data[2:7]), packedSize: int64(le.Uint32(data[7:])), size: int64(le.Uint32(data[11:]))}
	switch level := data[20]; level {
	case 0, 1:
		ok = h.readOld(data, int(level))
	case 2:
		ok = h.readLevel2(data)
	}
	return h, ok
}

// readOld reads a header whose first bytes are its length and the sum of the rest.
func (h *header) readOld(data []byte, level int) bool {
	le := binary.LittleEndian
	h.length = 2 + int(data[0])
	nameEnd := commonSize + 1 + int(data[commonSize])
	if h.length > len(data) || nameEnd+2+3*level > h.length {
		return false
	}
	var sum byte
	for _, c := range data[2:h.length] {
		sum += c
	}
	h.name, h.crc = data[commonSize+1:nameEnd], le.Uint16(data[nameEnd:])
	h.modified = filetree.DOSTime(le.Uint16(data[17:]), le.Uint16(data[15:]))
	if sum != data[1] || level == 0 {
		return sum == data[1]
	}
	h.system = data[nameEnd+2]
	end, ok := h.readExtensions(data, h.length)
	h.packedSize -= int64(end - h.length) // it counts them
	h.length = end
	return ok && h.packedSize >= 0
}

func (h *header) readLevel2(data []byte) bool {
	const fixedSize = 26
	le := binary.LittleEndian
	h.length = int(le.Uint16(data))
	if h.length < fixedSize || h.length > len(data) {
		return false
	}
	h.modified, h.crc, h.system = time.Unix(int64(le.Uint32(data[15:])), 0), le.Uint16(data[21:]), data[23]
	if h.system == 'K' { // LHA for OS-9 leaves the length itself out
		h.length = min(h.length+2, len(data))
	}
	if _, ok := h.readExtensions(data[:h.length], fixedSize); !ok || h.crcAt == 0 {
		return ok
	}
	blanked := bytes.Clone(data[:h.length])
	le.PutUint16(blanked[h.crcAt:], 0)
	return members.CRC16(blanked) == le.Uint16(data[h.crcAt:])
}

// readExtensions returns where they end. The two bytes before each are its size, and its first
// is its kind.
func (h *header) readExtensions(data []byte, at int) (end int, ok bool) {
	le := binary.LittleEndian
	for range 64 {
		size := int(le.Uint16(data[at-2:]))
		if size < 3 || at+size > len(data) {
			return at, size == 0
		}
		switch kind, content := data[at], data[at+1:at+size-2]; {
		case kind == extensionCRC && len(content) >= 2:
			h.crcAt = at + 1
		case kind == extensionName:
			h.name = content
		case kind == extensionFolder:
			h.folder = content
		case kind == extensionTime && len(content) >= 4:
			h.modified = time.Unix(int64(le.Uint32(content)), 0)
		}
		at += size
	}
	return at, false
}
