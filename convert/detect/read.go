package detect

import (
	"bytes"
	"io"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/record/infer"
)

const (
	maxRead = 32 << 20
	// maxPeek holds any floppy, and keeps the memory of a conversion low.
	maxPeek = 4 << 20
)

// Read is [Bytes] for the first 32 MiB of r, which it uses up. To read the file
// afterwards, use [Peek].
func Read(r io.Reader) (Result, error) {
	data, size, err := readStart(r, maxRead)
	if err != nil {
		return Result{}, err
	}
	return detect(data, size, context{}), nil
}

// Peek is [Bytes] for the first 4 MiB of r, and returns a reader of all of r. That is r
// itself if it can seek.
func Peek(r io.Reader) (Result, io.Reader, error) {
	start, whole, err := NewStart(r)
	if err != nil {
		return Result{}, nil, err
	}
	return start.Detect(), whole, nil
}

// A Start is the beginning of a file.
type Start struct {
	Data []byte
	Size int64 // of the file; -1 if that is unknown
}

// NewStart reads what [Peek] looks at, for a caller that wants more of it, such as
// [Result.Readings].
func NewStart(r io.Reader) (s Start, whole io.Reader, err error) {
	if file := format.Seekable(r); file != nil {
		s.Data = make([]byte, min(file.Size(), maxPeek))
		_, err = io.ReadFull(file, s.Data)
		s.Size = file.Size()
		return s, r, err
	}
	s.Data, s.Size, err = readStart(r, maxPeek)
	if s.Size >= 0 {
		return s, bytes.NewReader(s.Data), err // a terminal would wait for more
	}
	return s, io.MultiReader(bytes.NewReader(s.Data), r), err
}

// Detect is [Bytes] for the file of which s is the start.
func (s Start) Detect() Result { return detect(s.Data, s.Size, context{}) }

// DetectAmong is like [Start.Detect], but also uses nearby files that hold the file's texts or declare its fields.
func (s Start) DetectAmong(near infer.Neighbours) Result {
	return detect(s.Data, s.Size, context{near: near})
}

// DetectWith is [Start.Detect] for a file that refers to texts in another, such as memos. Their characters
// count for the charset too.
func (s Start) DetectWith(chars []byte) Result { return detect(s.Data, s.Size, context{chars: chars}) }

// Modern reports whether s starts a file of screens, JSON lines or CSV, and returns its spec. [Start.Detect]
// reports all of those as text.
func (s Start) Modern() (convert.Spec, bool) {
	text, _ := textin.UTF8(bytes.NewReader(s.Data[:min(len(s.Data), 64<<10)]))
	head, _ := io.ReadAll(text) // what can be read will do
	for _, d := range all.Formats {
		if d.Recognise != nil && d.Recognise(head) {
			spec, err := convert.ParseSpec(d.Name)
			return spec, err == nil
		}
	}
	return convert.Spec{}, false
}

// readStart returns up to most bytes, and their number if they are all of r, or else -1.
func readStart(r io.Reader, most int64) (data []byte, size int64, err error) {
	data, err = io.ReadAll(io.LimitReader(r, most))
	if size = int64(len(data)); size == most {
		size = -1
	}
	return data, size, err
}
