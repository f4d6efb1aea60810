package zip

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/container/internal/members"
)

// This file finds where the parts of an archive lie, which package archive/zip does not tell.

const (
	entryMark      = "PK\x01\x02"
	endMark        = "PK\x05\x06"
	end64Mark      = "PK\x06\x06"
	locatorMark    = "PK\x06\x07"
	descriptorMark = "PK\x07\x08"

	entrySize, endSize, end64Size, locatorSize = 46, 22, 56, 20
)

var le = binary.LittleEndian

// A field is a little-endian number inside a record.
type field []byte

func (f field) get() int64 {
	var wide [8]byte
	copy(wide[:], f)
	return int64(le.Uint64(wide[:]) & math.MaxInt64)
}

func (f field) set(n int64) { copy(f, le.AppendUint64(nil, uint64(n))) }

// overflows reports whether all bits are set, which says that ZIP64 has the number in a wider field.
func (f field) overflows() bool { return len(f) < 8 && f.get() == 1<<(8*len(f))-1 }

// An entry describes one member in the list at the end of an archive.
type entry []byte

func (e entry) nameSize() int  { return int(le.Uint16(e[28:])) }
func (e entry) extraSize() int { return int(le.Uint16(e[30:])) }
func (e entry) size() int      { return entrySize + e.nameSize() + e.extraSize() + int(le.Uint16(e[32:])) }

// offset returns the field that says where the member starts.
func (e entry) offset() field {
	const zip64Tag = 1
	short := field(e[42:46])
	if !short.overflows() {
		return short
	}
	at := 4
	for _, size := range []field{field(e[20:24]), field(e[24:28])} { // those come first
		if size.overflows() {
			at += 8
		}
	}
	if wide := extraField(e[entrySize+e.nameSize():][:e.extraSize()], zip64Tag); at+8 <= len(wide) {
		return field(wide[at : at+8])
	}
	return short
}

// endFields are those of an end record, or of that of ZIP64.
type endFields struct{ onDisk, count, listSize, listOffset field }

func fieldsOfEnd(r []byte) endFields   { return endFields{r[8:10], r[10:12], r[12:16], r[16:20]} }
func fieldsOfEnd64(r []byte) endFields { return endFields{r[24:32], r[32:40], r[40:48], r[48:56]} }

// A directory is the list of an archive and its end record.
type directory struct {
	entries   []entry
	list, end members.Span // the end has the records of ZIP64, and the comment
	base      int64        // what the offsets count from
	isZip64   bool
}

// bytesAt returns up to n bytes.
func bytesAt(r *io.SectionReader, at, n int64) []byte {
	if at < 0 || at > r.Size() {
		return nil
	}
	data := make([]byte, min(n, r.Size()-at))
	got, _ := r.ReadAt(data, at) // the caller checks the size
	return data[:got]
}

// spanMarkSize returns that of the mark before an archive that was meant for several disks, or 0 if there is none.
func spanMarkSize(head []byte) int {
	if bytes.HasPrefix(head, []byte("PK00")) || bytes.HasPrefix(head, []byte(descriptorMark)) {
		return len(descriptorMark)
	}
	return 0
}

func hasMarkAt(r *io.SectionReader, at int64, mark string) bool {
	return string(bytesAt(r, at, int64(len(mark)))) == mark
}

// readDirectory finds the same list as package archive/zip, which has found count entries in it.
func readDirectory(r *io.SectionReader, count int) (d directory, ok bool) {
	const searched = 65 << 10
	tailAt := max(r.Size()-searched, 0)
	tail := bytesAt(r, tailAt, searched)
	i := bytes.LastIndex(tail[:max(len(tail)-endSize+len(endMark), 0)], []byte(endMark))
	if i < 0 {
		return d, false
	}
	d.end = endRecordAt(r, tailAt+int64(i))
	fields := fieldsOfEnd(tail[i:])
	if locator := bytesAt(r, d.end.Start-locatorSize, locatorSize); bytes.HasPrefix(locator, []byte(locatorMark)) {
		at := field(locator[8:16]).get()
		if record := bytesAt(r, at, end64Size); at+end64Size <= d.end.Start-locatorSize && bytes.HasPrefix(record, []byte(end64Mark)) {
			d.end.Start, d.isZip64, fields = at, true, fieldsOfEnd64(record)
		}
	}
	d.list.Start = d.end.Start - fields.listSize.get()
	d.base = d.list.Start - fields.listOffset.get()
	if d.base > 0 && hasMarkAt(r, fields.listOffset.get(), entryMark) {
		d.base, d.list.Start = 0, fields.listOffset.get()
	}
	d.list.End = d.list.Start
	for range count {
		fixed := entry(bytesAt(r, d.list.End, entrySize))
		if len(fixed) < entrySize || !bytes.HasPrefix(fixed, []byte(entryMark)) {
			return d, false
		}
		e := entry(bytesAt(r, d.list.End, int64(fixed.size())))
		if len(e) < fixed.size() {
			return d, false
		}
		d.entries = append(d.entries, e)
		d.list.End += int64(len(e))
	}
	// Of two archives in a row that are laid out alike, the end of the second leads to the list of the first.
	if !d.isZip64 && d.list.End+endSize <= d.end.Start && hasMarkAt(r, d.list.End, endMark) {
		d.end = endRecordAt(r, d.list.End)
	}
	return d, d.list.End <= d.end.Start
}

// endRecordAt takes the offset of a whole end record.
func endRecordAt(r *io.SectionReader, at int64) members.Span {
	commentSize := field(bytesAt(r, at+endSize-2, 2)).get()
	return members.Span{Start: at, End: min(at+endSize+commentSize, r.Size())}
}

// spanOf returns where member i lies: its header, its data and its descriptor.
func (d directory) spanOf(r *io.SectionReader, i int, f *zip.File) (span members.Span, ok bool) {
	data, err := f.DataOffset()
	if err != nil {
		return span, false
	}
	return members.Span{Start: d.base + d.entries[i].offset().get(), End: endOfMember(r, &f.FileHeader, data)}, true
}

// endOfMember takes the offset of the member's data.
func endOfMember(r *io.SectionReader, h *zip.FileHeader, data int64) int64 {
	const checksumSize, narrowSize, wideSize = 4, 12, 20
	end := data + int64(min(h.CompressedSize64, uint64(max(r.Size()-data, 0))))
	if h.Flags&hasDescriptor == 0 {
		return end
	}
	if hasMarkAt(r, end, descriptorMark) {
		end += int64(len(descriptorMark))
	}
	descriptor := bytesAt(r, end, wideSize)
	if len(descriptor) < narrowSize || le.Uint32(descriptor) != h.CRC32 {
		return end
	}
	sizes := descriptor[checksumSize:]
	if len(descriptor) == wideSize && le.Uint64(sizes) == h.CompressedSize64 && le.Uint64(sizes[8:]) == h.UncompressedSize64 {
		return end + wideSize
	}
	return end + narrowSize
}

// claimsOf returns the bytes that the members and the structure of an archive account for.
func claimsOf(r *io.SectionReader, archive *zip.Reader) (claims []members.Span) {
	d, ok := readDirectory(r, len(archive.File))
	if !ok {
		return nil
	}
	claims = append(claims, d.list, d.end)
	claims = append(claims, members.Span{End: int64(spanMarkSize(bytesAt(r, 0, localSize)))})
	for i, f := range archive.File {
		if span, ok := d.spanOf(r, i, f); ok {
			claims = append(claims, span)
		}
	}
	return claims
}
