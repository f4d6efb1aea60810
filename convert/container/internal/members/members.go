// Package members turns the list of an archive into an [fs.FS], with names that cannot
// lead out of it. A member is unpacked when it is first read.
package members

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// These bound the memory that one archive takes.
const (
	MaxSize    = 64 << 20 // of a member, which is unpacked in memory
	MaxEntries = 100_000
	maxLevels  = 64
	maxName    = 240
)

// A Member is a file, folder or link, as its archive lists it.
type Member struct {
	Name     string // with slashes or backslashes
	Size     int64
	Modified time.Time
	Type     fs.FileMode // 0 for a file
	Link     string
	Offset   int64 // of its header, for errors
	// Unpack returns the content, or what can be saved of it and the cause.
	Unpack func() ([]byte, *fault.Error)
}

// An FS holds members. It is safe for concurrent use once they are added.
type FS struct {
	filetree.FS
	// Comments holds those of the archive and of its members, as they are stored, each with a line end.
	Comments []byte
	// places has the folder that each name stands for, which differs if a file has the name.
	places  map[string]string
	repeats map[string]int

	claims     []Span
	findClaims func() []Span // may be nil
}

// New returns an empty file system.
func New() *FS {
	return &FS{FS: filetree.New(), places: make(map[string]string), repeats: make(map[string]int)}
}

// IsFull reports whether f has reached the limit of entries, and notes that as damage.
func (f *FS) IsFull(offset int64) bool {
	if len(f.FS) <= MaxEntries {
		return false
	}
	f.Damage(fault.New(fault.Limit, fmt.Sprintf("the archive has more than the limit of %d entries", MaxEntries)).At(offset, 0))
	return true
}

// Damage notes that part of the list is lost. Reading the root folder returns the first such error.
func (f *FS) Damage(err *fault.Error) { f.FS["."].Err = cmp.Or[error](f.FS["."].Err, err) }

// LoseMember is [FS.Damage] for a header that cannot be read.
func (f *FS) LoseMember(offset int64) {
	f.Damage(fault.New(fault.Syntax, "a header of the archive is cut or damaged, and its member is lost").At(offset, 0))
}

// Add adds m and the folders that it is in, and returns its path.
func (f *FS) Add(m Member) string {
	elements, folder := split(m.Name), "."
	if m.Type.IsDir() {
		for _, element := range elements {
			folder = f.enter(folder, element, m.Modified)
		}
		f.FS[folder].Modified = m.Modified
		return folder
	}
	if len(elements) == 0 {
		elements = []string{"_"}
	}
	for _, element := range elements[:len(elements)-1] {
		folder = f.enter(folder, element, m.Modified)
	}
	m.Name = elements[len(elements)-1]
	return f.insert(folder, m)
}

// enter returns the path of a folder in another, which it creates if need be.
func (f *FS) enter(parent, name string, modified time.Time) string {
	wanted := path.Join(parent, name)
	if f.places[wanted] == "" {
		f.places[wanted] = f.insert(parent, Member{Name: name, Type: fs.ModeDir, Modified: modified})
	}
	return f.places[wanted]
}

// insert gives a repeated name "~2" and so on.
func (f *FS) insert(folder string, m Member) string {
	wanted := path.Join(folder, m.Name)
	name := wanted
	for f.FS[name] != nil {
		f.repeats[wanted]++
		name = fmt.Sprintf("%s~%d", wanted, f.repeats[wanted]+1)
	}
	return f.FS.Add(folder, &filetree.File{Name: path.Base(name), Size: m.Size, Modified: m.Modified, Type: m.Type, Link: m.Link, Read: m.read})
}

func (m Member) read() ([]byte, error) {
	if m.Size > MaxSize {
		return nil, TooLarge("it").At(m.Offset, 0)
	}
	data, err := m.Unpack()
	if err != nil {
		return data, err.At(m.Offset, 0)
	}
	return data, nil
}

// split returns the elements of a name, with "_" for what could act in a path.
func split(name string) (elements []string) {
	for element := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' || r == '\\' }) {
		element = strings.Map(func(r rune) rune {
			if unicode.IsControl(r) || r == ':' {
				return '_'
			}
			return r
		}, element)
		switch element {
		case ".":
			continue
		case "..":
			elements = append(elements, "__")
		default:
			elements = append(elements, string(transcode.Cut([]byte(element), maxName, charset.UTF8)))
		}
	}
	if len(elements) > maxLevels {
		elements = append(elements[:maxLevels-1], elements[len(elements)-1])
	}
	return elements
}

// PathOf returns the path that a member of the given name has, unless another has taken it.
func PathOf(name string) string { return cmp.Or(path.Join(split(name)...), "_") }

// Decode returns a stored name as text. It takes UTF-8 as it is, and else reads it in c, or
// in cp437 if c is nil.
func Decode(name []byte, c *charset.Charset) string {
	if utf8.Valid(name) {
		return string(name)
	}
	text, _ := transcode.New(cmp.Or(c, charset.CP437), charset.UTF8).Append(nil, name) // what cannot be read is replaced
	return string(text)
}

// ReadAll returns the bytes of an archive that is read in memory.
func ReadAll(r *io.SectionReader) ([]byte, error) {
	if r.Size() > MaxSize {
		return nil, TooLarge("the archive")
	}
	data := make([]byte, r.Size())
	_, err := io.ReadFull(io.NewSectionReader(r, 0, r.Size()), data)
	return data, err
}

// TooLarge returns the error for what is larger than [MaxSize].
func TooLarge(what string) *fault.Error {
	return fault.New(fault.Limit, what+" is larger than "+fault.SizeLimit(MaxSize)).Try("unpack it with another tool, and name the result")
}

// Unsupported returns the error for a method of packing that we know and do not read.
func Unsupported(method, tool string) *fault.Error {
	return fault.New(fault.Syntax, "it is packed with "+method+", which is not read").Try(tool + " unpacks it")
}

// Verify returns data, with the error that it is cut or has another checksum than stated.
func Verify(data []byte, size int64, sumIsRight bool) ([]byte, *fault.Error) {
	switch {
	case int64(len(data)) < size:
		return data, fault.New(fault.Truncated, fmt.Sprintf("its packed data is cut or damaged, and gives only %d of %d bytes", len(data), size))
	case !sumIsRight:
		return data, fault.New(fault.Syntax, "its checksum is wrong; it is damaged or encrypted")
	}
	return data, nil
}

// Rewrite returns what write makes of an archive and the files and folders that some changes bring.
func Rewrite(original []byte, changes []filetree.Change, write func(w io.Writer, changed fs.FS) error) ([]byte, error) {
	const header = 1 << 10
	changed, room := New(), len(original)+header // to outgrow the buffer would double it
	for _, c := range changes {
		m := Member{Name: c.Path, Size: int64(len(c.Data)), Modified: c.Modified, Unpack: func() ([]byte, *fault.Error) { return c.Data, nil }}
		if c.Folder {
			m.Type = fs.ModeDir
		}
		if !c.Remove {
			changed.Add(m)
			room += len(c.Data) + header
		}
	}
	out := bytes.NewBuffer(make([]byte, 0, room))
	err := write(out, changed)
	return out.Bytes(), err
}

// AddComment notes that of a member, or with no name that of the archive. It may be empty.
func (f *FS) AddComment(member, comment string) {
	if comment = strings.TrimRight(comment, "\x00\x1A \r\n"); comment == "" {
		return
	}
	if member != "" {
		comment = member + ": " + comment
	}
	f.Comments = append(f.Comments, comment+"\r\n"...)
}
