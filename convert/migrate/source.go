package migrate

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A source is a folder, or the files of a floppy image.
type source struct {
	fs.FS
	folder  string           // "" for an image
	image   []byte           // nil for a folder
	kind    *charset.Charset // that the kind of image suggests
	namesIn *charset.Charset // the charset in which its names were decoded
}

func openSource(name string, c *charset.Charset) (*source, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil {
		return nil, err
	} else if info.IsDir() {
		return &source{FS: rawFolder(name), folder: name}, nil
	}
	image, err := io.ReadAll(io.LimitReader(file, floppy.MaxSize+1))
	if err != nil {
		return nil, err
	}
	disk, err := floppy.Read(bytes.NewReader(image), c)
	if data, ok := errors.AsType[*fault.Error](err); ok && data.Code == fault.Syntax {
		err = badData(data.Message + "; for single files, use detect and convert")
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	s := &source{FS: disk, image: image, kind: disk.Charset(), namesIn: c}
	if c == nil {
		s.namesIn = s.kind
	}
	if strings.EqualFold(filepath.Ext(name), ".st") {
		s.kind = charset.AtariST // whatever formatted it
	}
	return s, nil
}

// rename decodes the names of an image in c, and reports whether that is news.
func (s *source) rename(c *charset.Charset) (changed bool, err error) {
	if s.image == nil || c == nil || c == s.namesIn {
		return false, nil
	}
	s.namesIn = c
	s.FS, err = floppy.Read(bytes.NewReader(s.image), c)
	return true, err
}

// A rawFolder is [os.DirFS] for names that need not be UTF-8, as those from
// old archives are not.
type rawFolder string

func (f rawFolder) path(name string) string {
	return string(f) + string(filepath.Separator) + filepath.FromSlash(name)
}

func (f rawFolder) Open(name string) (fs.File, error) {
	file, err := os.Open(f.path(name))
	if err != nil {
		return nil, err
	}
	return file, nil
}

// list returns the files and folders of s, parents first. It follows no link,
// and leaves out the folder dest.
func (s *source) list(dest fs.FileInfo) (files []*job, folders []*entry, err error) {
	err = fs.WalkDir(s, ".", func(path string, d fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = d.Info()
		}
		e := newEntry(path)
		switch {
		case len(files)+len(folders) >= maxEntries:
			return badData("the source has more than the limit of 100000 files; migrate its folders one by one")
		case err != nil && path == "." && s.folder != "":
			return err
		case err != nil:
			// The folder has its own entry; this one stands for what is missing.
			j := &job{entry: newEntry(strings.TrimPrefix(path+"/*", "./"))}
			j.fail(Damaged, err)
			files = append(files, j)
			return nil
		case dest != nil && os.SameFile(info, dest):
			return fs.SkipDir
		case path == ".":
			return nil
		}
		if year := info.ModTime().Year(); year >= 0 && year <= 9999 { // all that JSON takes
			e.Modified = info.ModTime().UTC()
		}
		switch {
		case d.IsDir():
			folders = append(folders, e)
			return nil
		case d.Type() == fs.ModeSymlink:
			to, err := os.Readlink(rawFolder(s.folder).path(path))
			if err != nil {
				return err
			}
			e.Outcome, e.Reason, e.Link = Linked, "a link to "+strings.ToValidUTF8(to, "\uFFFD"), []byte(to)
		case !d.Type().IsRegular():
			e.Outcome, e.Reason = Skipped, "a device, FIFO or socket"
		default:
			e.Size, e.Mode = info.Size(), uint32(info.Mode().Perm())
		}
		files = append(files, &job{entry: e})
		return nil
	})
	return files, folders, err
}

// readSome returns the start of a file: all of it, unless that is more than most bytes.
func readSome(folder fs.FS, name string, most int64) ([]byte, error) {
	file, err := folder.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, most+1))
}
