package migrate

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A source is a folder, a container, a single file, or any other file system.
type source struct {
	files fs.FS
	name  string // "" for a file system that the caller gave
	info  fs.FileInfo

	container *container.Container // if it is one
	image     []byte               // if that is a disk, from a file
}

func openSource(name string, names *charset.Charset) (*source, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s := &source{files: filetree.Folder(name), name: name}
	if s.info, err = file.Stat(); err != nil || s.info.IsDir() {
		return s, err
	}
	if s.container, err = s.openContainer(file, names); err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	if s.files = s.container; s.container == nil {
		s.files = oneFile{filetree.Folder(filepath.Dir(name)), s.info}
	}
	return s, nil
}

// openContainer returns nil for a source that is a single file.
func (s *source) openContainer(file io.Reader, names *charset.Charset) (*container.Container, error) {
	data, err := io.ReadAll(io.LimitReader(file, container.HeadSize))
	if err != nil {
		return nil, err
	}
	base, isPipe := filepath.Base(s.name), !filetree.IsFile(s.info.Mode())
	kind := container.Identify(data, max(s.info.Size(), int64(len(data))))
	if kind != nil && kind.IsPacked && !isPipe {
		return nil, nil
	}
	isFloppy := kind != nil && kind.IsImage && kind.Name != container.HardDisk
	if kind != nil && !isFloppy && !isPipe {
		return container.NewTree(filetree.Folder(filepath.Dir(s.name)), names).Container(base)
	}
	isSaidToBeImage := isPipe || container.IsImageName(base)
	if kind == nil && !isSaidToBeImage && !container.MayBeImage(data, s.info.Size()) {
		return nil, nil
	}
	rest, err := io.ReadAll(io.LimitReader(file, container.MaxImageSize+1-int64(len(data))))
	if data = append(data, rest...); err != nil {
		return nil, err
	}
	disk, noDisk := container.OpenImage(data, base, names)
	switch {
	case kind != nil && (noDisk != nil || !isFloppy):
		return container.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), base, names)
	case noDisk == nil:
		s.image = data
		return disk, nil
	case !isSaidToBeImage || (!isPipe && detect.Bytes(data).Known): // it may hold screens on its bare sectors
		return nil, nil
	case errors.Is(noDisk, convert.ErrSyntax):
		return nil, fault.BadData(problem.Explain(fault.Whole(fault.From(noDisk))), "to migrate it as a single file, give it another extension")
	}
	return nil, noDisk
}

func sourceOf(files fs.FS) (*source, error) {
	info, err := fs.Stat(files, ".")
	s := &source{files: files, info: info, container: container.Of(files)}
	if s.container != nil {
		s.files = s.container
	}
	return s, err
}

// names returns the charset in which the names on the disk have been decoded, or nil if s is none.
func (s *source) names() *charset.Charset {
	if s.image == nil {
		return nil
	}
	return cmp.Or(s.container.Names(), s.container.Disk.Charset())
}

// setNameCharset reopens a disk image with its names decoded in c, and reports whether that is a change.
func (s *source) setNameCharset(c *charset.Charset) (changed bool, err error) {
	if s.image == nil || c == nil || c == s.names() {
		return false, nil
	}
	s.container, err = container.OpenImage(s.image, filepath.Base(s.name), c)
	s.files = s.container
	return true, err
}

// identity distinguishes s from other sources, by its path relative to dest and the serial number in its boot
// sector. It is a digest, since a manifest may be published and the path may be private.
func (s *source) identity(dest string) string {
	const bootSector = 512
	if s.name == "" {
		return "fs"
	}
	return identityOf(s.name, dest, s.image[:min(len(s.image), bootSector)])
}

func identityOf(source, dest string, bootSector []byte) string {
	return manifest.Digest(append([]byte(relativePath(source, dest)), bootSector...))[:16]
}

// relativePath returns the path of source relative to dest, with slashes.
func relativePath(source, dest string) string {
	from, _ := filepath.Abs(dest) // with no working folder, all sources look alike
	to, _ := filepath.Abs(source)
	way, err := filepath.Rel(from, to)
	if err != nil { // on another drive
		way = to
	}
	return filepath.ToSlash(way)
}

// folderMode returns the permissions of a folder in s, or 0 unless s is a folder of this system.
func (s *source) folderMode(info fs.FileInfo) uint32 {
	if _, isFolder := s.files.(filetree.Folder); !isFolder {
		return 0
	}
	return uint32(info.Mode().Perm())
}

// A oneFile is a folder of which only one file shows.
type oneFile struct {
	filetree.Folder
	info fs.FileInfo
}

func (f oneFile) ReadDir(string) ([]fs.DirEntry, error) {
	return []fs.DirEntry{fs.FileInfoToDirEntry(f.info)}, nil
}
