package collection

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file finds the files that records refer to.

// place returns the file system that has f, and its path there, or nil if f has no name.
func (f *File) place() (files fs.FS, name string) {
	switch {
	case f.files != nil:
		return f.files, f.Path
	case f.System == nil || f.System == os.Stdin:
		return nil, ""
	}
	return filetree.Folder(filepath.Dir(f.Name)), filepath.Base(f.Name)
}

// Beside returns the name, without the folder, of the file that has that of f with another extension,
// in any letter case. It is "" if there is none.
func (f *File) Beside(extension string) string {
	files, name := f.place()
	if files == nil {
		return ""
	}
	folder, own := path.Dir(name), path.Base(name)
	stem := strings.TrimSuffix(own, path.Ext(own))
	isFile := func(base string) bool {
		info, err := fs.Stat(files, path.Join(folder, base))
		return err == nil && filetree.IsFile(info.Mode()) && base != own
	}
	usual := stem + strings.ToUpper(extension)
	if path.Ext(own) == strings.ToLower(path.Ext(own)) {
		usual = stem + strings.ToLower(extension)
	}
	if isFile(usual) {
		return usual
	}
	entries, _ := fs.ReadDir(files, folder) // what can be listed will do
	for _, e := range entries {
		if strings.EqualFold(e.Name(), usual) && isFile(e.Name()) {
			return e.Name()
		}
	}
	return ""
}

// Attach returns spec with those of its [convert.Spec.FilesBeside] that f has. They are open until f is closed.
func (f *File) Attach(spec convert.Spec) (convert.Spec, error) {
	for _, extension := range spec.FilesBeside() {
		base := f.Beside(extension)
		if base == "" {
			continue
		}
		files, name := f.place()
		file, err := files.Open(path.Join(path.Dir(name), base))
		if err != nil {
			return spec, &fs.PathError{Op: "open", Path: filepath.Join(filepath.Dir(f.Name), base), Err: filetree.Cause(err)}
		}
		f.closers = append(f.closers, file)
		copied := new(spool.Spool)
		f.closers = append(f.closers, copied)
		data, err := format.Random(file, copied)
		if err != nil {
			return spec, &fs.PathError{Op: "read", Path: filepath.Join(filepath.Dir(f.Name), base), Err: filetree.Cause(err)}
		}
		spec = spec.WithFile(extension, data, data.Size())
	}
	return spec, nil
}

// charsBeside returns some of the texts that are not ASCII among the memos of spec,
// as they are stored.
func (f *File) charsBeside(start detect.Start, spec convert.Spec) (chars []byte) {
	const enough = 256 << 10
	layout, _ := spec.Layout() // detection has made it
	if layout == nil || !slices.ContainsFunc(layout.Fields(), func(f record.Field) bool { return f.Type == record.Memo }) {
		return nil
	}
	// CP437 has a character for every byte, so that each can be had back.
	spec, err := f.Attach(spec.Without("charset").On(convert.DOS))
	if err != nil {
		return nil // reading the file tells
	}
	records, err := convert.NewRecordReader(bytes.NewReader(start.Data), spec)
	if err != nil {
		return nil
	}
	defer records.Close()
	encode := transcode.New(charset.UTF8, charset.CP437)
	for r := range records.All() {
		for _, v := range r.Values {
			if text := []byte(v.String()); v.Field.IsReference() && !sniff.IsASCII(text) {
				chars, _ = encode.Append(chars, append(text, '\n'))
			}
		}
		if len(chars) >= enough {
			break
		}
	}
	return chars
}

// laterChars returns some lines that are not ASCII from the rest of a large text. Only a caller that has
// set Options.WholeUpTo waits for that.
func (f *File) laterChars(start detect.Start, spec convert.Spec) (chars []byte) {
	const enough, longestLine = 256 << 10, 64 << 10
	isLargeText := start.Size > int64(len(start.Data)) && spec.Format().Name == "text"
	if !isLargeText || f.collection.opts.WholeUpTo == 0 || f.files == nil {
		return nil
	}
	file, err := f.files.Open(f.Path)
	if err != nil {
		return nil // reading the file tells
	}
	defer file.Close()
	lines := bufio.NewReaderSize(file, longestLine)
	for read := 0; len(chars) < enough && (err == nil || err == bufio.ErrBufferFull); {
		var line []byte
		line, err = lines.ReadSlice('\n')
		if read += len(line); read > len(start.Data) && !sniff.IsASCII(line) {
			chars = append(chars, line...)
		}
	}
	return chars
}

// whole returns a reader of all of f at any offset, or nil for a pipe.
func (f *File) whole() io.ReaderAt {
	if f.System != nil && f.isFile() {
		return f.System
	}
	if member, ok := f.Reader.(*bytes.Reader); ok {
		return member
	}
	return nil
}
