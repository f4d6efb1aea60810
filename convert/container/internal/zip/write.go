package zip

import (
	"archive/zip"
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

func notWritten(why string) error { return fault.New(fault.Syntax, why+", and cannot be rewritten") }

// write writes the archive original with the files of changed in the place of its members of
// those names, or after them. All other bytes stay, also those before, between and behind the
// members; only the offsets and counts in the list change. What is written needs no newer reader than the archive did.
func write(w io.Writer, changed fs.FS, original []byte, names *charset.Charset) error {
	r := kind.Section(original)
	archive := readList(r)
	if archive == nil {
		return notWritten("the archive is damaged")
	}
	files, paths := list(r, archive, names)
	if len(paths) < len(archive.File) {
		return fault.New(fault.Limit, "the archive has too many members to be rewritten")
	}
	for _, f := range archive.File {
		// A manifest may have the name as it reads without the system's charset or the field for Unicode.
		plain := members.PathOf(members.Decode([]byte(f.Name), names))
		if _, missing := fs.Stat(changed, plain); missing == nil && files.FS[plain] == nil {
			return notWritten("the archive has " + plain + " under another name, or as a label")
		}
	}
	d, ok := readDirectory(r, len(archive.File))
	if !ok {
		return notWritten("the archive is damaged")
	}
	s := &splicer{directory: d, style: styleOf(archive, names), original: original, changed: changed, out: w}
	if err := s.copyMembers(r, archive, paths); err != nil {
		return err
	}
	if err := s.addMembers(files); err != nil {
		return err
	}
	if err := s.finish(); err != nil {
		return err
	}
	return s.err
}

// A splicer copies an archive from its start to its end, and changes it on the way.
type splicer struct {
	directory
	style    style
	original []byte
	changed  fs.FS
	out      io.Writer
	written  int64
	err      error // the first of out
	copied   int64 // the offset in the original up to which it is done
}

func (s *splicer) write(data []byte) {
	if s.written += int64(len(data)); s.err == nil {
		_, s.err = s.out.Write(data)
	}
}

func (s *splicer) copyUpTo(offset int64) {
	s.write(s.original[s.copied:offset])
	s.copied = offset
}

// here returns the offset that the next byte has, as the archive counts.
func (s *splicer) here() int64 { return s.written - s.base }

// copyMembers takes the path of each member.
func (s *splicer) copyMembers(r *io.SectionReader, archive *zip.Reader, paths []string) error {
	inFileOrder := make([]int, len(paths))
	for i := range inFileOrder {
		inFileOrder[i] = i
	}
	slices.SortFunc(inFileOrder, func(a, b int) int { return cmp.Compare(s.entries[a].offset().get(), s.entries[b].offset().get()) })
	for _, i := range inFileOrder {
		f := archive.File[i]
		span, ok := s.spanOf(r, i, f)
		if !ok || span.Start < s.copied || span.End > s.list.Start {
			return notWritten("the archive has members that overlap or are damaged")
		}
		s.copyUpTo(span.Start)
		if info, missing := fs.Stat(s.changed, paths[i]); missing != nil || info.IsDir() {
			s.entries[i].offset().set(s.here())
			s.copyUpTo(span.End)
			continue
		}
		var err error
		if s.entries[i], err = s.pack(headerLike(&f.FileHeader), paths[i]); err != nil {
			return err
		}
		s.copied = span.End
	}
	s.copyUpTo(s.list.Start)
	return nil
}

// addMembers adds the files and the empty folders that old lacks.
func (s *splicer) addMembers(old *members.FS) error {
	return fs.WalkDir(s.changed, ".", func(name string, d fs.DirEntry, err error) error {
		if _, missing := fs.Stat(old, name); err != nil || missing == nil {
			return err
		}
		stored := name
		if d.IsDir() {
			if inside, _ := fs.ReadDir(s.changed, name); len(inside) > 0 {
				return nil
			}
			stored += "/"
		}
		header, err := s.style.headerFor(stored)
		if err != nil {
			return err
		}
		e, err := s.pack(header, name)
		s.entries = append(s.entries, e)
		return err
	})
}

// pack writes a file or folder of s.changed as a member, and returns its entry.
func (s *splicer) pack(header zip.FileHeader, name string) (entry, error) {
	info, err := fs.Stat(s.changed, name)
	var data []byte
	if err == nil && !info.IsDir() {
		data, err = fs.ReadFile(s.changed, name)
	}
	if err != nil {
		return nil, err
	}
	// The member is cut out of an archive of its own.
	alone, err := s.style.pack(header, data, info.ModTime())
	if err != nil {
		return nil, err
	}
	endAt := len(alone) - endSize
	listAt := fieldsOfEnd(alone[endAt:]).listOffset.get()
	e := entry(bytes.Clone(alone[listAt:endAt]))
	e.offset().set(s.here())
	s.write(alone[:listAt])
	return e, nil
}

// finish writes the list, the end and what follows that.
func (s *splicer) finish() error {
	if !s.isZip64 && len(s.entries) >= math.MaxUint16 {
		return fault.New(fault.Limit, "the archive has too many members to be rewritten")
	}
	s.writeDirectory()
	trailer := s.original[s.end.End:]
	s.write(trailer)
	// Programs look for the last end record, which here is that of a second archive.
	if bytes.Contains(trailer, []byte(endMark)) {
		s.writeDirectory()
	}
	return nil
}

func (s *splicer) writeDirectory() {
	listAt := s.here()
	for _, e := range s.entries {
		s.write(e)
	}
	s.write(s.original[s.list.End:s.end.Start])
	listSize := s.here() - listAt
	end := bytes.Clone(s.original[s.end.Start:s.end.End])
	update := func(fields endFields) {
		values := []int64{int64(len(s.entries)), int64(len(s.entries)), listSize, listAt}
		for i, f := range []field{fields.onDisk, fields.count, fields.listSize, fields.listOffset} {
			if !s.isZip64 || !f.overflows() {
				f.set(values[i])
			}
		}
	}
	plainAt := 0
	if s.isZip64 {
		plainAt = end64Size + bytes.Index(end[end64Size:], []byte(locatorMark)) + locatorSize
		field(end[plainAt-locatorSize+8:][:8]).set(s.written)
		update(fieldsOfEnd64(end))
	}
	update(fieldsOfEnd(end[plainAt:]))
	s.write(end)
}
