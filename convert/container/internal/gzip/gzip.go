// Package gzip opens a gzip file as an [fs.FS] with one file.
package gzip

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "gzip", What: "a gzip archive", Extensions: extensions,
	Match: kind.ByHead(match),
	Open:  open,
	Edit: func(f kind.File, original []byte, changes []kind.Change) ([]byte, error) {
		return members.Rewrite(original, changes, func(w io.Writer, changed fs.FS) error { return write(w, changed, original, f.Name) })
	},
}

// extensions that start with t are short for .tar.gz.
var extensions = []string{".gz", ".z", ".tgz", ".taz"}

// match reports whether head is the start of a gzip file.
func match(head []byte) bool {
	return len(head) >= 18 && bytes.HasPrefix(head, []byte("\x1F\x8B\x08")) && head[3] < 0x20
}

// open names the file as gunzip does, after the packed one. If that name has no such
// extension, it takes the name in the header.
func open(file kind.File) (fs.FS, error) {
	r, name := file.SectionReader, file.Name
	stream, err := gzip.NewReader(io.NewSectionReader(r, 0, r.Size()))
	if err != nil {
		return nil, fault.New(fault.Syntax, "the gzip header is damaged")
	}
	// The size at the end is that of the last part only, so it takes a reading to know.
	size, end, damage := unpack(&limitedWriter{io.Discard, members.MaxSize + 1}, r)
	if size > members.MaxSize {
		end = r.Size() // it has not been looked for
	}
	files := members.New()
	files.Claim(0, end)
	files.AddComment("", stream.Comment)
	files.Add(members.Member{Name: innerName(name, stream.Name), Size: size, Modified: stream.ModTime, Unpack: func() ([]byte, *fault.Error) {
		data := bytes.NewBuffer(make([]byte, 0, size))
		_, _, _ = unpack(&limitedWriter{data, size}, r) // it ends as it did before
		if damage != nil {
			return data.Bytes(), fault.New(fault.Syntax, "its packed data is cut or damaged ("+damage.Error()+")")
		}
		return data.Bytes(), nil
	}})
	return files, nil
}

// unpack writes all parts of a file, and returns where the last intact one ends. What follows
// them, such as the filler of a sector, is no damage.
func unpack(w io.Writer, r *io.SectionReader) (size, end int64, err error) {
	file := io.NewSectionReader(r, 0, r.Size())
	packed := bufio.NewReader(file)
	stream := new(gzip.Reader)
	for err == nil {
		read, _ := file.Seek(0, io.SeekCurrent) // that cannot fail
		end = read - int64(packed.Buffered())
		if mark, _ := packed.Peek(2); string(mark) != "\x1F\x8B" {
			break
		}
		if err = stream.Reset(packed); err == nil {
			stream.Multistream(false)
			var n int64
			n, err = io.Copy(w, stream)
			size += n
		}
	}
	return size, end, err
}

type limitedWriter struct {
	w    io.Writer
	left int64
}

func (l *limitedWriter) Write(p []byte) (int, error) {
	n, err := l.w.Write(p[:min(int64(len(p)), l.left)])
	l.left -= int64(n)
	if n < len(p) {
		err = cmp.Or(err, io.ErrShortWrite)
	}
	return n, err
}

func innerName(outer, stated string) string {
	outer = path.Base(outer)
	stem := strings.TrimSuffix(outer, path.Ext(outer))
	if extension := strings.ToLower(path.Ext(outer)); slices.Contains(extensions, extension) {
		if strings.HasPrefix(extension, ".t") {
			stem += ".tar"
		}
		return stem
	}
	return path.Base(cmp.Or(stated, outer))
}

// write writes the gzip file original with the one file of changed as its content. What
// followed its packed data still follows.
func write(w io.Writer, changed fs.FS, original []byte, name string) error {
	stream, err := gzip.NewReader(bytes.NewReader(original))
	if err != nil {
		return err
	}
	entries, err := fs.ReadDir(changed, ".")
	if err != nil {
		return err
	}
	own := members.PathOf(innerName(name, stream.Name))
	if len(entries) != 1 || entries[0].Name() != own {
		return fault.New(fault.Syntax, "a gzip file holds no other file than "+own)
	}
	data, err := fs.ReadFile(changed, own)
	if err != nil {
		return err
	}
	_, end, damage := unpack(&limitedWriter{io.Discard, members.MaxSize}, kind.Section(original))
	if damage != nil {
		return fault.New(fault.Syntax, "the archive is damaged, and cannot be rewritten")
	}
	out := gzip.NewWriter(w)
	out.Header = stream.Header
	if info, err := entries[0].Info(); err == nil {
		out.ModTime = info.ModTime()
	}
	_, err = out.Write(data)
	if err = errors.Join(err, out.Close()); err == nil {
		_, err = w.Write(original[end:])
	}
	return err
}
