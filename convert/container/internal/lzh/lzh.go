// Package lzh opens the archives of LHarc and LHA as an [fs.FS], self-extracting ones too:
// headers of the levels 0 to 2, and the methods -lh0-, -lh1-, -lh4- to -lh7-, -lz4-, -lz5- and -lzs-.
// We know no
// kept Go module that has -lh1-, which the Atari's archivers wrote for years.
package lzh

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "lzh", What: what, Extensions: []string{".lzh", ".lha"},
	Match: kind.ByHead(func(head []byte) bool { return start(head) >= 0 }),
	Open:  open,
}

const what = "an LZH archive"

// find returns where the first intact header starts, or -1.
func find(data []byte) int {
	const methodAt = 2
	for at := 0; at+methodAt < len(data); at++ {
		i := bytes.Index(data[at+methodAt:], []byte("-l"))
		if i < 0 {
			break
		}
		at += i
		if _, ok := readHeader(data[at:]); ok {
			return at
		}
	}
	return -1
}

// start returns where the archive starts in data, or -1.
func start(data []byte) int {
	if _, ok := readHeader(data); ok {
		return 0
	}
	mark := members.ProgramMark(data)
	if mark == members.NoMark {
		return behindNote(data)
	}
	// A disk starts with a jump too, and has its archives at the start of a sector.
	const sector = 512
	if at := find(data); mark == members.EXE || isWholePRG(data) || at%sector != 0 {
		return at
	}
	return -1
}

// isWholePRG tells a program of the Atari from a boot sector with the same first bytes: its code fits in it.
func isWholePRG(data []byte) bool {
	const sizeAt = 2
	hasHeader := members.ProgramMark(data) == members.PRG && len(data) >= sizeAt+4
	return hasHeader && int64(binary.BigEndian.Uint32(data[sizeAt:])) < int64(len(data))
}

// behindNote returns where an archive starts behind some text, such as mailboxes put there, or -1.
func behindNote(data []byte) int {
	const longestNote = 8 << 10
	at := find(data[:min(len(data), longestNote)])
	if at < 0 || sniff.CountOddControls(data[:at]) > 0 {
		return -1
	}
	return at
}

// open lists an archive. Names that are not UTF-8 are read in the given charset, or else in
// that of the machine that the header names, or in cp437.
func open(file kind.File) (fs.FS, error) {
	r, names := file.SectionReader, file.Names
	return members.OpenSequence(r, what, start, func(files *members.FS, data []byte, at int) {
		add := func(data []byte, at int) (end int, ok bool) {
			h, ok := readHeader(data[at:])
			if ok {
				end = int(min(int64(at+h.length)+h.packedSize, int64(len(data))))
				files.Add(h.member(data[at+h.length:end], at, names))
				files.Claim(int64(at), int64(end))
				name, comment, _ := strings.Cut(string(h.name), "\x00")
				files.AddComment(name, comment)
			}
			return end, ok
		}
		files.AddAll(members.Sequence{Find: find, IsEnd: isEnd, Add: add}, data, at)
	})
}

// isEnd knows the NUL that ends an archive, and the filler of a sector.
func isEnd(rest []byte) bool { return rest[0] == 0 || len(bytes.TrimLeft(rest, "\x1A")) == 0 }

func (h header) member(packed []byte, at int, names *charset.Charset) members.Member {
	if names == nil && h.system == 'a' {
		names = charset.AtariST
	}
	m := members.Member{Name: members.Decode(h.path(), names), Size: h.size, Modified: h.modified, Offset: int64(at)}
	m.Unpack = func() ([]byte, *fault.Error) { return h.unpack(packed) }
	if h.method == "-lhd-" {
		m.Type, m.Size = fs.ModeDir, 0
		if name, to, isLink := strings.Cut(m.Name, "|"); isLink {
			m.Type, m.Name, m.Link = fs.ModeSymlink, name, to
		}
	}
	return m
}

func (h header) unpack(data []byte) ([]byte, *fault.Error) {
	switch size := int(h.size); h.method {
	case "-lh0-", "-lz4-":
		data = bytes.Clone(data[:min(len(data), size)])
	case "-lzs-":
		data = unpackLZS(data, size)
	case "-lz5-":
		data = unpackLZ5(data, size)
	case "-lh1-":
		data = unpackAdaptive(data, size)
	case "-lh4-", "-lh5-":
		data = unpackStatic(data, size, 4)
	case "-lh6-", "-lh7-":
		data = unpackStatic(data, size, 5)
	case "-lh2-", "-lh3-":
		return nil, members.Unsupported(h.method, "jlha")
	default:
		return nil, members.Unsupported(h.method, "lhasa")
	}
	return members.Verify(data, h.size, members.CRC16(data) == h.crc)
}
