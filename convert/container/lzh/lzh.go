// Package lzh opens the archives of LHarc and LHA as an [fs.FS], self-extracting ones too:
// headers of the levels 0 to 2, and the methods -lh0-, -lh1- and -lh4- to -lh7-. We know no
// kept Go module that has -lh1-, which the Atari's archivers wrote for years.
package lzh

import (
	"bytes"
	"io"
	"io/fs"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// find returns where the first sound header starts, or -1.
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

// start returns where the archive starts in data, or -1. A COM file that unpacks itself starts
// with a jump.
func start(data []byte) int {
	if _, ok := readHeader(data); ok {
		return 0
	}
	for _, mark := range []string{"MZ", "\x60\x1A", "\xE9", "\xEB"} {
		if !bytes.HasPrefix(data, []byte(mark)) {
			continue
		}
		// A disk starts with a jump too, and has its archives at the start of a sector.
		if at := find(data); len(mark) == 2 && mark[0] == 'M' || at%512 != 0 {
			return at
		}
	}
	return -1
}

// Match reports whether head is the start of an archive, or of a program that holds one.
func Match(head []byte) bool { return start(head) >= 0 }

// Open lists an archive. Names that are not UTF-8 are read in the given charset, or else in
// that of the machine that the header names, or in cp437.
func Open(r *io.SectionReader, names *charset.Charset) (fs.FS, error) {
	data, err := members.ReadAll(r)
	if err != nil {
		return nil, err
	}
	at := start(data)
	if at < 0 {
		return nil, fault.New(fault.Syntax, "not an LZH archive")
	}
	files := members.New()
	// A NUL ends the archive, or the filler of a sector.
	for at < len(data) && data[at] != 0 && len(bytes.TrimLeft(data[at:], "\x1A")) > 0 && !files.IsFull(int64(at)) {
		h, ok := readHeader(data[at:])
		if !ok {
			files.LoseMember(int64(at))
			next := find(data[at+1:])
			if next < 0 {
				break
			}
			at += 1 + next
			continue
		}
		from := at + h.length
		end := int(min(int64(from)+h.packedSize, int64(len(data))))
		files.Add(h.member(data[from:end], at, names))
		files.Claim(int64(at), int64(end))
		at = end
	}
	return files, nil
}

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
