package collection

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A File is a file, folder or link of a collection.
type File struct {
	Name string      // as a user would give it
	Path string      // in the collection, with slashes
	Info fs.FileInfo // may be nil
	// Err, if set, says that part of the folder or container at Path cannot be listed.
	Err error

	IsMember   bool // it lies in a container
	IsUnpacked bool // it is a container, whose files follow

	// Reader has the bytes that are still to be read, while the file is open. A caller may wrap it.
	Reader io.Reader
	// System is set while a file of this system is open.
	System *os.File

	collection  *Collection
	files       fs.FS        // that have it
	vote        *detect.Vote // nil if it stands alone
	isContainer bool         // that the walk has tried to unpack

	loading      sync.WaitGroup
	closers      []io.Closer // of the file, and of those beside it
	err          error       // of opening or reading it
	start        *detect.Start
	alone        *detect.Result
	kind         *container.Kind
	isIdentified bool
}

// Machine returns what the options of its collection say of that.
func (f *File) Machine() convert.Machine { return f.collection.opts.Machine }

// IsInGit reports whether f belongs to git. Such a file is not detected ahead, and has no vote.
func (f *File) IsInGit() bool { return slices.Contains(strings.Split(f.Path, "/"), ".git") }

func (f *File) isFile() bool { return f.Info != nil && filetree.IsFile(f.Info.Mode()) }

// Open sets f.Reader, unless f is open or no plain file. Of a damaged member it is set to what is left.
func (f *File) Open() error {
	switch {
	case f.Reader != nil || f.err != nil:
		return f.err
	case f.Err != nil || (f.Info != nil && !f.isFile()):
		return f.Err
	case f.IsMember: // it is unpacked whole anyway
		var data []byte
		if data, f.err = fs.ReadFile(f.files, f.Path); f.err == nil || len(data) > 0 {
			f.setContent(data)
		}
	default:
		var file fs.File
		if file, f.err = f.files.Open(f.Path); f.err == nil {
			f.Reader, f.closers = file, append(f.closers, file)
			f.System, _ = file.(*os.File)
		}
	}
	if cause, ok := f.err.(*fs.PathError); ok && f.collection.name != "" {
		name := f.Name
		if f.IsMember {
			name = filepath.Join(f.collection.name, cause.Path) // which may be a container on the way
		}
		f.err = &fs.PathError{Op: cause.Op, Path: name, Err: cause.Err}
	}
	return f.err
}

func (f *File) setContent(data []byte) {
	f.Reader = bytes.NewReader(data)
	if size := int64(len(data)); size <= max(f.collection.opts.WholeUpTo, container.HeadSize) {
		f.start = &detect.Start{Data: data, Size: size}
	}
}

// Close releases what f has read. What has been detected stays.
func (f *File) Close() {
	f.closeFiles()
	f.Reader, f.start = nil, nil
}

func (f *File) closeFiles() {
	for _, c := range f.closers {
		_ = c.Close() // it was only read
	}
	f.System, f.closers = nil, nil
}

// Start returns the beginning of f, which is still to be read. From a pipe it waits for the end,
// or for some megabytes.
func (f *File) Start() (detect.Start, error) {
	if f.start == nil {
		if err := f.Open(); f.Reader == nil {
			return detect.Start{}, cmp.Or(err, fs.ErrInvalid)
		}
	}
	if f.start != nil {
		return *f.start, nil
	}
	start, whole, err := detect.NewStart(f.Reader)
	if err == nil && start.Size > int64(len(start.Data)) && start.Size <= f.collection.opts.WholeUpTo {
		start.Data = make([]byte, start.Size)
		_, err = io.ReadFull(whole, start.Data)
	}
	if err != nil {
		f.err = err
		return start, err
	}
	f.start, f.Reader = &start, whole
	if start.Size == int64(len(start.Data)) {
		f.Reader = bytes.NewReader(start.Data)
	}
	return start, nil
}

// Kind returns the kind of archive or image that f is, or nil. So it does if f cannot be read.
func (f *File) Kind() *container.Kind {
	if !f.isIdentified {
		start, _ := f.Start() // whoever reads it meets the error
		size := start.Size
		if f.Info != nil {
			size = max(size, f.Info.Size())
		}
		f.kind, f.isIdentified = container.Identify(start.Data[:min(len(start.Data), container.HeadSize)], size), true
	}
	return f.kind
}

// Watch detects a little of the beginning, for a caller that needs the result only after it has read the
// file. So a pipe is not kept waiting, and a file is detected meanwhile.
func (f *File) Watch() (result func() detect.Result) {
	if file := format.Seekable(f.Reader); file != nil {
		data, _ := io.ReadAll(io.LimitReader(file, watched)) // the caller will meet any error too
		result = sync.OnceValue(detect.Start{Data: data, Size: file.Size()}.Detect)
		go result()
		return result
	}
	kept := new(headBuffer)
	f.Reader = io.TeeReader(f.Reader, kept)
	return func() detect.Result { return detect.Start(*kept).Detect() }
}

const watched = 16 << 10

// A headBuffer keeps the first bytes that are written to it, and counts all.
type headBuffer detect.Start

func (h *headBuffer) Write(p []byte) (int, error) {
	h.Data = append(h.Data, p[:min(len(p), watched-len(h.Data))]...)
	h.Size += int64(len(p))
	return len(p), nil
}

// DetectAlone returns what f is before the vote on its charset. That goes by its bytes, the texts that
// they refer to, and the source that declares its fields.
func (f *File) DetectAlone() (detect.Result, error) {
	if f.alone == nil {
		start, err := f.Start()
		if err != nil {
			return detect.Result{}, err
		}
		f.alone = new(f.collection.unknown.detect(start, f.Neighbours()))
		if chars := append(f.charsBeside(start, f.alone.Spec), f.laterChars(start, f.alone.Spec)...); chars != nil {
			f.alone = new(start.DetectWith(chars))
		}
	}
	return *f.alone, nil
}

// Detect returns how f is to be read.
func (f *File) Detect() (detect.Result, error) {
	alone, err := f.DetectAlone()
	f.castVote()
	return f.Settle(alone), err
}

// Settle gives a result about f, or about some text from it, the charset that the user has named,
// or else the one that is likeliest beside its neighbours.
func (f *File) Settle(r detect.Result) detect.Result {
	switch named := f.Machine().Charset; {
	case named != nil && r.Charset != charset.UTF8:
		return r.In(named)
	case f.vote != nil:
		return f.vote.Settle(f.Path, r)
	}
	return r
}

// NearCharset returns the charset of the files nearest to f, or nil if they disagree or nothing tells.
func (f *File) NearCharset() *charset.Charset {
	if f.vote == nil {
		return nil
	}
	return f.vote.Charset(f.Path)
}
