package migrate

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A source is a folder, the files of a floppy image, or any other file system.
type source struct {
	fs.FS
	name      string // "" for a file system that the caller gave
	info      fs.FileInfo
	holdsDest bool // list has met the destination, and left it out

	archive *container.Container // if it is one, and no disk

	// These are for an image.
	image   []byte
	disk    *floppy.Disk
	kind    *charset.Charset // that the kind of image suggests
	namesIn *charset.Charset // the charset in which its names were decoded
}

// smallestDisk is one side of 40 tracks. Less may be a damaged image, or any other file.
const smallestDisk = 160 << 10

func openSource(name string, c *charset.Charset) (*source, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return &source{FS: rawFolder(name), name: name, info: info}, nil
	}
	image, err := io.ReadAll(io.LimitReader(file, container.HeadSize))
	if err != nil {
		return nil, err
	}
	kind := container.Identify(image, max(info.Size(), int64(len(image))))
	mayBeDisk := floppy.HasFileSystem(image) || floppy.KindOf(image) != floppy.Plain
	isNamedImage := slices.Contains([]string{".st", ".msa", ".img", ".ima"}, strings.ToLower(filepath.Ext(name)))
	if mayBeDisk || !isFile(info.Mode()) {
		rest, err := io.ReadAll(io.LimitReader(file, floppy.MaxSize+1-int64(len(image))))
		if image = append(image, rest...); err != nil {
			return nil, err
		}
	}
	disk, err := floppy.Read(bytes.NewReader(image), c)
	switch {
	case kind != nil && (err != nil || !kind.IsImage):
		return openArchive(name, info, image, c)
	case !isFile(info.Mode()):
	// A disk with no file system may hold screens on its bare sectors.
	case !isNamedImage && kind == nil && (err != nil || len(image) < smallestDisk), err != nil && detect.Bytes(image).Known:
		return &source{FS: oneFile{rawFolder(filepath.Dir(name)), info}, name: name, info: info}, nil
	}
	if data, ok := errors.AsType[*fault.Error](err); ok && data.Code == fault.Syntax {
		err = problem.WithHint(badData(data.Details()), "to migrate it as a single file, give it another extension")
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	s := &source{FS: disk, name: name, info: info, image: image, disk: disk, kind: disk.Charset(), namesIn: c}
	if c == nil {
		s.namesIn = s.kind
	}
	if strings.EqualFold(filepath.Ext(name), ".st") {
		s.kind = charset.AtariST // whatever formatted it
	}
	return s, nil
}

// openArchive takes the start of the file, which from a pipe is all that there is.
func openArchive(name string, info fs.FileInfo, start []byte, c *charset.Charset) (s *source, err error) {
	s = &source{name: name, info: info}
	if int64(len(start)) >= info.Size() {
		s.archive, err = container.Open(io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), filepath.Base(name), c)
	} else {
		s.archive, err = container.NewTree(rawFolder(filepath.Dir(name)), c).Container(filepath.Base(name))
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	s.FS = s.archive
	return s, nil
}

// files returns the tree of s. The containers on a disk have their names in its charset.
func (s *source) files(names *charset.Charset) *container.Tree {
	return container.NewTree(s.FS, cmp.Or(names, s.namesIn))
}

func sourceOf(files fs.FS) (*source, error) {
	info, err := fs.Stat(files, ".")
	s := &source{FS: files, info: info}
	if disk, ok := files.(*floppy.Disk); ok {
		s.disk, s.kind = disk, disk.Charset()
	}
	return s, err
}

// isFolder reports whether s is a folder of this system, whose modes mean something.
func (s *source) isFolder() bool {
	_, ok := s.FS.(rawFolder)
	return ok
}

// rename decodes the names of an image in c, and reports whether that is news.
func (s *source) rename(c *charset.Charset) (changed bool, err error) {
	if s.image == nil || c == nil || c == s.namesIn {
		return false, nil
	}
	s.namesIn = c
	s.disk, err = floppy.Read(bytes.NewReader(s.image), c)
	s.FS = s.disk
	return true, err
}

// identity tells s from other sources that are migrated into dest: by the way
// from there to here, and by the boot sector, which has a serial number. It is a
// digest, since a manifest may be published and the path may be private.
func (s *source) identity(dest string) string {
	if s.name == "" {
		return "fs"
	}
	return identityOf(s.name, dest, s.image[:min(len(s.image), 512)])
}

func identityOf(source, dest string, bootSector []byte) string {
	from, _ := filepath.Abs(dest) // with no working folder, all sources look alike
	to, _ := filepath.Abs(source)
	way, err := filepath.Rel(from, to)
	if err != nil { // on another drive
		way = to
	}
	return digest(append([]byte(filepath.ToSlash(way)), bootSector...))[:16]
}

// mode returns the permissions of a folder, and 0 for an image.
func (s *source) mode() uint32 {
	if !s.isFolder() {
		return 0
	}
	return uint32(s.info.Mode().Perm())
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

func (f rawFolder) Stat(name string) (fs.FileInfo, error)  { return os.Stat(f.path(name)) }
func (f rawFolder) ReadLink(name string) (string, error)   { return os.Readlink(f.path(name)) }
func (f rawFolder) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(f.path(name)) }

// A oneFile is a folder of which only one file shows.
type oneFile struct {
	rawFolder
	info fs.FileInfo
}

func (f oneFile) ReadDir(string) ([]fs.DirEntry, error) {
	return []fs.DirEntry{fs.FileInfoToDirEntry(f.info)}, nil
}

// list returns the files and folders of s, parents first. It follows no link,
// and leaves out the folder dest, and what exclude says.
func (s *source) list(dest fs.FileInfo, exclude func(string) bool) (files []*job, folders []*entry, err error) {
	err = fs.WalkDir(s.FS, ".", func(path string, d fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = d.Info()
		}
		e := newEntry(path)
		switch {
		case len(files)+len(folders) >= maxEntries:
			return problem.WithHint(badData("the source has more than the limit of 100000 files"), "migrate its folders one by one")
		case err != nil && path == "." && s.disk == nil && s.archive == nil:
			return err
		case err != nil:
			files = append(files, missingFrom(path, err))
			return nil
		case dest != nil && os.SameFile(info, dest) && path != ".":
			s.holdsDest = true
			return fs.SkipDir
		case path == ".":
			return nil
		case !exclude(path):
		case d.IsDir():
			return fs.SkipDir
		default:
			return nil
		}
		e.setModified(info.ModTime())
		if d.IsDir() {
			if s.isFolder() {
				e.Mode = uint32(info.Mode().Perm())
			}
			folders = append(folders, e)
			return nil
		}
		files = append(files, &job{entry: e})
		return e.describe(info, func() (string, error) { return fs.ReadLink(s.FS, path) })
	})
	return files, folders, err
}

// missingFrom returns the job that stands for what a folder cannot list.
func missingFrom(folder string, err error) *job {
	j := &job{entry: newEntry(strings.TrimPrefix(folder+"/*", "./"))}
	j.fail(Damaged, err)
	return j
}

func (e *entry) setModified(t time.Time) {
	if t.Year() >= 0 && t.Year() <= 9999 { // all that JSON takes
		e.Modified = t.UTC()
	}
}

// describe fills in e for anything but a folder.
func (e *entry) describe(info fs.FileInfo, readlink func() (string, error)) error {
	// On Windows a junction is irregular, and so is a file in OneDrive. Only the
	// junction has a target.
	if kind := info.Mode().Type(); kind == fs.ModeSymlink || kind == fs.ModeIrregular {
		to, err := readlink()
		if err == nil {
			e.Outcome, e.Reason, e.Link = Linked, "a link to "+strings.ToValidUTF8(to, "\uFFFD"), []byte(to)
			return nil
		}
		if kind == fs.ModeSymlink {
			return err
		}
	}
	if isFile(info.Mode()) {
		e.Size, e.Mode = info.Size(), uint32(info.Mode().Perm())
	} else {
		e.Outcome, e.Reason = Skipped, "a device, FIFO or socket"
	}
	return nil
}

// readSome returns the start of a file: all of it, unless that is more than most bytes.
func readSome(folder fs.FS, name string, most int64) ([]byte, error) {
	file, err := folder.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	// A damaged entry may claim any size. One more byte shows the end, or that the file has grown.
	data := make([]byte, min(info.Size(), most, maxFile)+1)
	n, err := io.ReadFull(file, data)
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return data[:n], nil
	} else if err != nil {
		return data[:n], err
	}
	rest, err := io.ReadAll(io.LimitReader(file, most+1-int64(n)))
	return append(data, rest...), err
}
