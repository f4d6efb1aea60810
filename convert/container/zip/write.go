package zip

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Write writes the archive original with the files of changed in the place of its members of
// those names, or after them. The other members keep their packed bytes.
func Write(w io.Writer, changed fs.FS, original []byte, names *charset.Charset) error {
	r := io.NewSectionReader(bytes.NewReader(original), 0, int64(len(original)))
	archive, err := zip.NewReader(r, r.Size())
	if archive == nil || err != nil && err != zip.ErrInsecurePath {
		return fault.New(fault.Syntax, "the archive is damaged, and is not written anew")
	}
	_, paths := list(r, archive, names)
	if len(paths) < len(archive.File) {
		return fault.New(fault.Limit, "the archive has too many members to be written anew")
	}
	// A program that unpacks the archive stays in front of it.
	prefix := original[:max(firstHeader(original), 0)]
	if _, err := w.Write(prefix); err != nil {
		return err
	}
	out, done := zip.NewWriter(w), make(map[string]bool)
	out.SetOffset(int64(len(prefix)))
	for i, f := range archive.File {
		done[paths[i]] = true
		if info, missing := fs.Stat(changed, paths[i]); missing != nil || info.IsDir() {
			err = out.Copy(f)
		} else {
			header := zip.FileHeader{Name: f.Name, Comment: f.Comment, NonUTF8: f.NonUTF8, CreatorVersion: f.CreatorVersion, ExternalAttrs: f.ExternalAttrs}
			err = add(out, header, changed, paths[i])
		}
		if err != nil {
			return err
		}
	}
	err = fs.WalkDir(changed, ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || done[name] {
			return err
		}
		return add(out, zip.FileHeader{Name: name}, changed, name)
	})
	return errors.Join(err, out.SetComment(archive.Comment), out.Close())
}

func add(out *zip.Writer, header zip.FileHeader, files fs.FS, name string) error {
	info, err := fs.Stat(files, name)
	if err != nil {
		return err
	}
	data, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	header.Method, header.Modified = zip.Deflate, info.ModTime()
	w, err := out.CreateHeader(&header)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}
