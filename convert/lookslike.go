package convert

import (
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"

	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// looksLike names the kind of file that starts with head, if that is not f.
// Of a file that has no problem it names only what leaves no doubt.
func looksLike(head []byte, f *format.Definition, troubled bool) string {
	blanks := f.Name == "padded" || f.Name == "blocks" || f.Name == "records"
	switch kind := sniff.Magic(head); {
	case !f.Legacy:
		return ""
	case kind != "" && troubled:
		return kind + ", not " + f.Name + "; forthstr scan finds the strings in binary files"
	case !blanks && sniff.Blocks(head):
		return "a block file, not " + f.Name + "; try the format blocks"
	case troubled && f.Name != "text" && (sniff.Text(head) || !blanks && oneLine(head)):
		return "text, not " + f.Name + "; try the format text, or lines for UTF-8"
	case troubled && f.Name != "records" && f.Name != "pairs" && sniff.Binary(head):
		return "a program or other binary data, not " + f.Name + "; forthstr scan finds the strings in it"
	}
	return ""
}

func oneLine(head []byte) bool {
	return len(head) > 0 && !slices.ContainsFunc(head, func(c byte) bool { return c < ' ' || c > '~' })
}

// sample returns a reader of r that keeps the first bytes in head.
func sample(r io.Reader) (head *[]byte, all io.Reader) {
	s := &sampler{r: r, head: make([]byte, 0, 16<<10)}
	if file := format.Seekable(r); file != nil { // and so it stays, for pairs
		n, _ := file.ReadAt(s.head[:cap(s.head)], 0) // the reader will meet any error too
		s.head = s.head[:n]
		return &s.head, r
	}
	return &s.head, s
}

type sampler struct {
	r    io.Reader
	head []byte
}

func (s *sampler) Read(p []byte) (int, error) {
	n, err := s.r.Read(p)
	s.head = append(s.head, p[:min(n, cap(s.head)-len(s.head))]...)
	return n, err
}
