// Package filetree serves the files of an archive or a disk as an [fs.FS], and says how they are
// to be changed.
package filetree

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"time"
)

// A File is a file, folder or link.
type File struct {
	Name     string
	Size     int64
	Modified time.Time
	Type     fs.FileMode // 0 for a plain file
	Link     string
	// Read returns the content of a plain file, or what can be saved of it and the cause.
	Read func() ([]byte, error)
	// Err is set for a folder of whose list a part is lost.
	Err error

	children []*File
}

// A Change writes or removes one file, or makes or removes a folder.
type Change struct {
	Path     string
	Data     []byte
	Modified time.Time
	Folder   bool
	Remove   bool // a folder goes only if that leaves it empty
}

// An FS holds files by their path. It follows no link, and is safe for concurrent use once they are added.
type FS map[string]*File

// New returns a file system with only its root.
func New() FS { return FS{".": {Name: ".", Type: fs.ModeDir}} }

// Add adds a file to a folder that is there, and returns its path.
func (t FS) Add(folder string, f *File) string {
	name := path.Join(folder, f.Name)
	t[name] = f
	t[folder].children = append(t[folder].children, f)
	return name
}

func (t FS) find(op, name string) (*File, error) {
	if f := t[name]; f != nil {
		return f, nil
	}
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrInvalid}
	}
	return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
}

// Open reads nothing yet.
func (t FS) Open(name string) (fs.File, error) {
	f, err := t.find("open", name)
	if err != nil {
		return nil, err
	}
	return &openFile{info: info{f}, path: name}, nil
}

// ReadFile returns what can be saved of a damaged file, with the error.
func (t FS) ReadFile(name string) ([]byte, error) {
	f, err := t.find("open", name)
	if err != nil {
		return nil, err
	}
	return f.content(name)
}

// Lstat serves [fs.ReadLinkFS].
func (t FS) Lstat(name string) (fs.FileInfo, error) { return fs.Stat(t, name) }

// ReadLink serves [fs.ReadLinkFS].
func (t FS) ReadLink(name string) (string, error) {
	f, err := t.find("readlink", name)
	if err != nil {
		return "", err
	}
	if f.Type != fs.ModeSymlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	return f.Link, nil
}

func (f *File) content(name string) ([]byte, error) {
	if f.Type != 0 {
		return nil, &fs.PathError{Op: "read", Path: name, Err: errors.New("it is a folder, link or device")}
	}
	data, err := f.Read()
	if err != nil {
		err = &fs.PathError{Op: "read", Path: name, Err: err}
	}
	return data, err
}

type info struct{ file *File }

func (i info) Name() string       { return i.file.Name }
func (i info) Size() int64        { return i.file.Size }
func (i info) ModTime() time.Time { return i.file.Modified }
func (i info) IsDir() bool        { return i.file.Type.IsDir() }
func (i info) Sys() any           { return nil }

func (i info) Mode() fs.FileMode {
	if i.IsDir() {
		return fs.ModeDir | 0o755
	}
	return i.file.Type | 0o644
}

type openFile struct {
	info
	path string
	rest []byte
	end  error // what follows rest; nil before the first read
	next int   // child
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *openFile) Close() error               { return nil }

func (f *openFile) Read(p []byte) (int, error) {
	if f.end == nil {
		f.rest, f.end = f.file.content(f.path)
		f.end = cmp.Or(f.end, io.EOF)
	}
	if len(f.rest) == 0 {
		return 0, f.end
	}
	n := copy(p, f.rest)
	f.rest = f.rest[n:]
	return n, nil
}

func (f *openFile) ReadDir(most int) (entries []fs.DirEntry, err error) {
	if !f.IsDir() {
		return nil, &fs.PathError{Op: "readdir", Path: f.path, Err: errors.New("not a folder")}
	}
	for ; f.next < len(f.file.children) && (most <= 0 || len(entries) < most); f.next++ {
		entries = append(entries, fs.FileInfoToDirEntry(info{f.file.children[f.next]}))
	}
	switch {
	case most > 0 && len(entries) > 0:
		return entries, nil
	case f.file.Err != nil:
		return entries, &fs.PathError{Op: "readdir", Path: f.path, Err: f.file.Err}
	case most > 0:
		return nil, io.EOF
	}
	return entries, nil
}

// DOSTime unpacks the date and time of MS-DOS and TOS. The result is local time, since the machines knew no zones.
func DOSTime(date, clock uint16) time.Time {
	return time.Date(1980+int(date>>9), time.Month(max(date>>5&15, 1)), int(max(date&31, 1)),
		int(clock>>11), int(clock>>5&63), int(clock&31)*2, 0, time.Local)
}

// PackDOSTime is the reverse of [DOSTime]. A time that DOS cannot hold becomes its first.
func PackDOSTime(t time.Time) (date, clock uint16) {
	const firstYear, lastYear = 1980, 2107
	if t = t.Local(); t.Year() < firstYear || t.Year() > lastYear {
		t = time.Date(firstYear, 1, 1, 0, 0, 0, 0, time.Local)
	}
	return uint16((t.Year()-firstYear)<<9 | int(t.Month())<<5 | t.Day()), uint16(t.Hour()<<11 | t.Minute()<<5 | t.Second()/2)
}
