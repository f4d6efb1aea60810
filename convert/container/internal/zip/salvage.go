package zip

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"io"
	"io/fs"
	"iter"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file reads the header that stands before each member, for want of the list at the end.

const localSize = 30

// localHeader returns the header at the start of data and its size, or nil.
func localHeader(data []byte) (h *zip.FileHeader, size int) {
	if len(data) < localSize || string(data[:4]) != localMark || data[4] > 63 || le.Uint16(data[8:]) > 99 {
		return nil, 0
	}
	nameEnd := localSize + int(le.Uint16(data[26:]))
	size = nameEnd + int(le.Uint16(data[28:]))
	if nameEnd == localSize || size > len(data) || slices.ContainsFunc(data[localSize:nameEnd], func(c byte) bool { return c < ' ' }) {
		return nil, 0
	}
	return &zip.FileHeader{
		Name: string(data[localSize:nameEnd]), Flags: le.Uint16(data[6:]), Method: le.Uint16(data[8:]),
		Modified: filetree.DOSTime(le.Uint16(data[12:]), le.Uint16(data[10:])), CRC32: le.Uint32(data[14:]),
		CompressedSize64: uint64(le.Uint32(data[18:])), UncompressedSize64: uint64(le.Uint32(data[22:])),
	}, size
}

// firstHeader returns where the first intact header starts, or -1.
func firstHeader(data []byte) int {
	for at := 0; ; at++ {
		i := bytes.Index(data[at:], []byte(localMark))
		if i < 0 {
			return -1
		}
		at += i
		if h, _ := localHeader(data[at:]); h != nil {
			return at
		}
	}
}

// headersIn yields each intact header and where it lies. It then skips the packed size, which the caller may have corrected.
func headersIn(data []byte) iter.Seq2[*zip.FileHeader, members.Span] {
	return func(yield func(*zip.FileHeader, members.Span) bool) {
		for at := 0; at < len(data); {
			i := firstHeader(data[at:])
			if i < 0 {
				return
			}
			h, size := localHeader(data[at+i:])
			at += i + size
			if !yield(h, members.Span{Start: int64(at - size), End: int64(at)}) {
				return
			}
			at += int(min(h.CompressedSize64, uint64(len(data))))
		}
	}
}

func salvage(r *io.SectionReader, names *charset.Charset) (fs.FS, error) {
	data, err := members.ReadAll(r)
	if err != nil {
		return nil, err
	}
	files := members.New()
	files.Damage(fault.New(fault.Truncated, "the list at the end of the archive is missing or damaged, and members may be too").At(r.Size(), 0))
	measured := int64(0)
	for h, header := range headersIn(data) {
		if h.Flags&hasDescriptor != 0 && h.Method == zip.Deflate && measured < 4*members.MaxSize {
			measure(h, data[header.End:])
			measured += int64(h.UncompressedSize64)
		}
		files.Add(member(r, h, header.End, names))
		files.Claim(header.Start, endOfMember(r, h, header.End))
		if files.IsFull(header.End) {
			break
		}
	}
	return files, nil
}

// measure unpacks a member to find its end, where its checksum stands.
func measure(h *zip.FileHeader, data []byte) {
	packed := bytes.NewReader(data)
	size, _ := io.CopyN(io.Discard, flate.NewReader(packed), members.MaxSize+1) // the checksum tells
	end := len(data) - packed.Len()
	h.CompressedSize64, h.UncompressedSize64 = uint64(end), uint64(size)
	if descriptor := bytes.TrimPrefix(data[end:], []byte(descriptorMark)); len(descriptor) >= 4 {
		h.CRC32 = le.Uint32(descriptor)
	}
}

// An identity is what a member's two headers have in common.
type identity struct {
	name string
	sum  uint32
}

// localHeaders returns where the header before each member lies, whatever the list says.
func localHeaders(r *io.SectionReader) map[identity]members.Span {
	data, _ := members.ReadAll(r) // then none is found
	headers := make(map[identity]members.Span)
	for h, header := range headersIn(data) {
		if headers[identity{h.Name, h.CRC32}] = header; len(headers) == members.MaxEntries {
			break
		}
	}
	return headers
}
