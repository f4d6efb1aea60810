package collection

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// maxRunnableSize is that of the largest file whose blocks a cell can number.
const maxRunnableSize = 64 << 20

// A Runnable is a source with all that package forth needs to run it.
type Runnable struct {
	Name    string // without the folder
	Data    []byte
	Folder  fs.FS           // that it lies in; nil for a stream
	Machine convert.Machine // that it was written on
}

// ReadRunnable reads all of f. Unless the options name a machine, the characters of the source tell it, or else
// the files around it. Where nothing tells, it is MS-DOS.
func (f *File) ReadRunnable() (r Runnable, err error) {
	if kind := f.Kind(); kind != nil {
		return r, errors.New("it holds other files; name the source in it, as in " + filepath.Join(f.Name, "APP.BLK"))
	}
	if r.Data, err = io.ReadAll(io.LimitReader(f.Reader, maxRunnableSize+1)); err != nil {
		return r, err
	}
	if len(r.Data) > maxRunnableSize {
		return r, errors.New("it is larger than " + fault.SizeLimit(maxRunnableSize) + " for source")
	}
	r.Name = filepath.Base(f.Name)
	if files, name := f.place(); files != nil {
		r.Name, r.Folder = path.Base(name), subFolder{files, path.Dir(name)}
	}
	r.Machine = f.Machine()
	if r.Machine.Charset == nil {
		r.Machine.Charset = cmp.Or(f.charsetOfSource(r.Data), f.NearCharset(), charsetOfPrograms(r.Folder))
	}
	if r.Machine.Order == nil && r.Machine.Charset == charset.AtariST {
		r.Machine.Order = convert.Atari.Order
	}
	return r, nil
}

// charsetOfSource returns nil unless the text among the data is sure to be in one legacy charset.
func (f *File) charsetOfSource(data []byte) *charset.Charset {
	const enough = 256 << 10
	var chars []byte
	for screen := range slices.Chunk(data, 1024) {
		if len(chars) < enough && !sniff.IsASCII(screen) && sniff.CountOddControls(screen) == 0 {
			chars = append(chars, screen...)
		}
	}
	if len(bytes.Trim(chars, "\xE5\xF6")) == 0 {
		return nil
	}
	r := f.Settle(detect.Text(chars))
	if r.Confidence < detect.Sure || slices.Contains([]*charset.Charset{charset.ASCII, charset.Common, charset.UTF8}, r.Charset) {
		return nil
	}
	return r.Charset
}

// charsetOfPrograms goes by the names of the programs in a folder.
func charsetOfPrograms(folder fs.FS) *charset.Charset {
	result := charset.CP437
	if folder == nil {
		return result
	}
	entries, _ := fs.ReadDir(folder, ".") // what can be listed will do
	for _, e := range entries {
		switch strings.ToUpper(path.Ext(e.Name())) {
		case ".COM", ".EXE":
			return charset.CP437
		case ".TOS", ".TTP":
			result = charset.AtariST
		case ".PRG": // dBase has such files too
			if hasTOSHeader(folder, e.Name()) {
				result = charset.AtariST
			}
		}
	}
	return result
}

func hasTOSHeader(folder fs.FS, name string) bool {
	if info, err := fs.Stat(folder, name); err != nil || !filetree.IsFile(info.Mode()) {
		return false
	}
	start, _ := filetree.ReadSome(folder, name, 2) // a file that cannot be read tells nothing
	return bytes.HasPrefix(start, []byte{0x60, 0x1A})
}

// A subFolder is [fs.Sub] for names that need not be UTF-8.
type subFolder struct {
	files fs.FS
	name  string
}

func (s subFolder) Open(name string) (fs.File, error) { return s.files.Open(path.Join(s.name, name)) }
