// Package zip opens ZIP archives as an [fs.FS], self-extracting ones too. To the methods of
// [archive/zip] it adds bzip2, and shrink, reduce and implode of early PKZIP. Of an archive that has lost
// its end it reads the members that are left.
package zip

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"sync"
	"time"

	"github.com/klauspost/compress/flate" // it inflates a third faster than the standard one

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "zip", What: "a ZIP archive", Extensions: []string{".zip"},
	Match: kind.ByHead(match),
	Open:  open,
	Edit: func(f kind.File, original []byte, changes []kind.Change) ([]byte, error) {
		return members.Rewrite(original, changes, func(w io.Writer, changed fs.FS) error { return write(w, changed, original, f.Names) })
	},
}

const (
	localMark = "PK\x03\x04"

	shrunk   = 1
	reduced  = 2 // the first of four
	imploded = 6
	bzipped  = 12

	isEncrypted   = 1 << 0
	hasDescriptor = 1 << 3 // the sizes follow the data
	isUTF8        = 1 << 11
)

// match reports whether head is the start of an archive, or of a program that holds one.
func match(head []byte) bool {
	if bytes.HasPrefix(head[spanMarkSize(head):], []byte(localMark)) {
		return len(head) >= localSize
	}
	return members.ProgramMark(head) > members.Jump && firstHeader(head) >= 0
}

// open lists an archive. Names that are not UTF-8 are read in the given charset, or in cp437.
func open(file kind.File) (fs.FS, error) {
	r, names := file.SectionReader, file.Names
	archive := readList(r)
	if archive == nil {
		return salvage(r, names)
	}
	files, _ := list(r, archive, names)
	files.ClaimLater(func() []members.Span { return claimsOf(r, archive) })
	return files, nil
}

// readList returns nil for an archive whose list is missing or damaged.
func readList(r *io.SectionReader) *zip.Reader {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil && err != zip.ErrInsecurePath { // every name is made safe
		return nil
	}
	return archive
}

// list also returns the path of each member, which is empty for a label.
func list(r *io.SectionReader, archive *zip.Reader, names *charset.Charset) (files *members.FS, paths []string) {
	files = members.New()
	files.AddComment("", archive.Comment)
	locals := sync.OnceValue(func() map[identity]members.Span { return localHeaders(r) })
	for _, f := range archive.File {
		if files.IsFull(0) {
			break
		}
		if isLabel(&f.FileHeader) {
			paths = append(paths, "")
			continue
		}
		files.AddComment(f.Name, f.Comment)
		at, err := f.DataOffset()
		if err != nil { // the list of a self-extracting archive may count its program where the end does not, or the reverse
			if header, ok := locals()[identity{f.Name, f.CRC32}]; ok {
				at, err = header.End, nil
				files.Claim(header.Start, endOfMember(r, &f.FileHeader, at))
			}
		}
		m := member(r, &f.FileHeader, at, names)
		if err != nil {
			m.Unpack = func() ([]byte, *fault.Error) { return nil, fault.New(fault.Syntax, "its header is damaged") }
		}
		if mode := f.Mode(); mode.IsDir() {
			m.Type = fs.ModeDir
		} else if mode&fs.ModeSymlink != 0 && m.Size < 4<<10 {
			to, _ := m.Unpack() // a link is only noted
			m.Type, m.Link = fs.ModeSymlink, string(to)
		}
		paths = append(paths, files.Add(m))
	}
	return files, paths
}

func member(r *io.SectionReader, h *zip.FileHeader, at int64, names *charset.Charset) members.Member {
	m := members.Member{Name: nameOf(h, names), Size: int64(min(h.UncompressedSize64, math.MaxInt64>>20)), Modified: h.Modified, Offset: at}
	if t := h.Modified; t.Location() == time.UTC { // it has only the time of DOS, which is local
		m.Modified = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.Local)
	}
	if n := len(m.Name); n > 0 && (m.Name[n-1] == '/' || m.Name[n-1] == '\\') && m.Size == 0 {
		m.Type = fs.ModeDir
	}
	m.Unpack = func() ([]byte, *fault.Error) {
		// No method makes data much longer, and members could all name the whole archive.
		size := min(int64(min(h.CompressedSize64, 4*members.MaxSize)), 2*m.Size+1<<10, r.Size()-at)
		data, err := unpack(io.NewSectionReader(r, at, max(size, 0)), h, int(m.Size))
		if err != nil {
			return nil, err
		}
		return members.Verify(data, m.Size, crc32.ChecksumIEEE(data) == h.CRC32)
	}
	return m
}

// An inflater is a reader of flate, which is costly to make.
type inflater interface {
	io.Reader
	flate.Resetter
}

var inflaters = sync.Pool{New: func() any { return flate.NewReader(nil) }}

// unpack returns up to size bytes. It stops where the data is damaged.
func unpack(r *io.SectionReader, h *zip.FileHeader, size int) ([]byte, *fault.Error) {
	if h.Flags&isEncrypted != 0 {
		return nil, fault.New(fault.Syntax, "it is encrypted").Try("unzip asks for the password")
	}
	if h.Method == zip.Store {
		return readUpTo(r, min(size, int(r.Size()))), nil
	}
	packed := readUpTo(r, int(r.Size()))
	switch h.Method {
	case zip.Deflate:
		stream := inflaters.Get().(inflater)
		defer inflaters.Put(stream)
		_ = stream.Reset(bytes.NewReader(packed), nil) // it has no error to return
		return readUpTo(stream, size), nil
	case bzipped:
		return readUpTo(bzip2.NewReader(bytes.NewReader(packed)), size), nil
	case shrunk:
		return unshrink(packed, size), nil
	case imploded:
		return explode(packed, size, h.Flags), nil
	case reduced, reduced + 1, reduced + 2, reduced + 3:
		return unreduce(packed, size, int(h.Method-reduced)+1), nil
	}
	return nil, members.Unsupported(fmt.Sprintf("ZIP's method %d", h.Method), "7z")
}

func readUpTo(r io.Reader, size int) []byte {
	data := make([]byte, size)
	n, _ := io.ReadFull(r, data) // the size and the checksum tell
	return data[:n]
}
