package migrate

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
	image, err := io.ReadAll(io.LimitReader(file, floppy.MaxSize+1))
	if err != nil {
		return nil, err
	}
	isNamedImage := slices.Contains([]string{".st", ".msa", ".img", ".ima"}, strings.ToLower(filepath.Ext(name)))
	disk, err := floppy.Read(bytes.NewReader(image), c)
	if !isNamedImage && isFile(info.Mode()) && (err != nil || len(image) < smallestDisk && len(disk.Problems()) > 0) {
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
// and leaves out the folder dest.
func (s *source) list(dest fs.FileInfo) (files []*job, folders []*entry, err error) {
	err = fs.WalkDir(s.FS, ".", func(path string, d fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = d.Info()
		}
		e := newEntry(path)
		switch {
		case len(files)+len(folders) >= maxEntries:
			return problem.WithHint(badData("the source has more than the limit of 100000 files"), "migrate its folders one by one")
		case err != nil && path == "." && s.disk == nil:
			return err
		case err != nil:
			// The folder has its own entry; this one stands for what is missing.
			j := &job{entry: newEntry(strings.TrimPrefix(path+"/*", "./"))}
			j.fail(Damaged, err)
			files = append(files, j)
			return nil
		case dest != nil && os.SameFile(info, dest) && path != ".":
			s.holdsDest = true
			return fs.SkipDir
		case path == ".":
			return nil
		}
		if year := info.ModTime().Year(); year >= 0 && year <= 9999 { // all that JSON takes
			e.Modified = info.ModTime().UTC()
		}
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
	if s.disk != nil {
		files = append(files, s.unowned()...)
	}
	return files, folders, err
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

// unowned returns a damaged file for each chain of the disk that no file owns.
func (s *source) unowned() (files []*job) {
	for _, chain := range s.disk.Unowned() {
		name := fmt.Sprintf("unowned-cluster-%d", chain.Cluster)
		for _, err := fs.Stat(s, name); err == nil; _, err = fs.Stat(s, name) {
			name += "_"
		}
		j := &job{entry: newEntry(name), unowned: chain.Data}
		j.fail(Damaged, badData(problem.Count(len(chain.Data), "byte")+" that the FAT marks as used and no file owns; perhaps a file whose entry is lost"))
		if j.Size = int64(len(chain.Data)); j.Size > 0 {
			j.Written = digest(chain.Data)
		}
		files = append(files, j)
	}
	return files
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
