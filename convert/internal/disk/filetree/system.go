package filetree

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A Folder is [os.DirFS] for names that need not be UTF-8, as those from old archives are not.
type Folder string

func (f Folder) path(name string) string {
	return string(f) + string(filepath.Separator) + filepath.FromSlash(name)
}

// Open opens a file of the system.
func (f Folder) Open(name string) (fs.File, error) {
	file, err := os.Open(f.path(name))
	if err != nil {
		return nil, err
	}
	return file, nil
}

// Stat serves [fs.StatFS].
func (f Folder) Stat(name string) (fs.FileInfo, error) { return os.Stat(f.path(name)) }

// ReadLink serves [fs.ReadLinkFS].
func (f Folder) ReadLink(name string) (string, error) { return os.Readlink(f.path(name)) }

// Lstat serves [fs.ReadLinkFS].
func (f Folder) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(f.path(name)) }

// IsFile reports whether a mode is that of a plain file. A reparse point is one too, such as a
// file in OneDrive, which Go calls irregular.
func IsFile(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// Cause returns err without its path if it is a [*fs.PathError], for a caller that names the file itself.
func Cause(err error) error {
	if named, ok := err.(*fs.PathError); ok {
		return named.Err
	}
	return err
}

// ReadSome returns the start of a file: all of it, unless that is more than most bytes.
func ReadSome(folder fs.FS, name string, most int64) ([]byte, error) {
	file, err := folder.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	data := bytes.NewBuffer(make([]byte, 0, max(min(info.Size(), most), 0)+1+bytes.MinRead))
	_, err = data.ReadFrom(io.LimitReader(file, most+1))
	return data.Bytes(), err
}

// The names of the files that forthstr keeps for itself in a user's folder.
const (
	TempPrefix = ".forthstr-"       // starts the name of every temporary file
	ReportMark = ".forthstr-report" // marks a folder of web pages, which may lie in a migrated folder
)
