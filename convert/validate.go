package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// A Report sums up a file.
type Report struct {
	Strings          int64 // that have no error
	Errors, Warnings int64
}

// Validate reads all of r, and gives each problem to found, which may be nil,
// in the order of the file. If spec names no charset it checks the structure
// only. Bad data is a problem, not an error of Validate.
//
// Nearly any bytes can be read as counted strings, so a file that seems to be
// text, blocks or a program gets a last warning, [WarnLooksLike].
func Validate(r io.Reader, spec Spec, found func(*Error)) (Report, error) {
	if err := spec.ready(); err != nil {
		return Report{}, err
	}
	v := validation{found: found}
	head, r := sample(r)
	err := runRelay(spec.format.open(r, &spec.settings), func() work {
		c := newChecker(spec)
		return func(b *batch, turn func() error) error { return v.batch(c, b, turn) }
	})
	if data, ok := err.(*Error); ok {
		v.report(data)
		err = nil
	}
	if err == nil && spec.offset == 0 && spec.count < 0 {
		if kind := looksLike(*head, spec.format, v.Errors+v.Warnings > 0); kind != "" {
			v.report(fault.Warn(fault.LooksLike, "the file looks like "+kind))
		}
	}
	return v.Report, err
}

type validation struct {
	Report
	found func(*Error)
}

func (v *validation) report(err *Error) {
	if err.Warning {
		v.Warnings++
	} else {
		v.Errors++
	}
	if v.found != nil {
		v.found(err)
	}
}

func (v *validation) batch(c *checker, b *batch, turn func() error) error {
	clean := c.clean(b)
	if err := turn(); err != nil {
		return err
	}
	if clean && len(b.notes) == 0 {
		v.Strings += int64(len(b.items))
		return nil
	}
	for i, notes := 0, b.notes; i <= len(b.items); i++ {
		var these []note
		these, notes = cutNotes(notes, i)
		errors := v.Errors
		for _, n := range these {
			if n.err.Code != WarnUnused { // it matters only on the way back
				v.report(n.err)
			}
		}
		if i < len(b.items) && v.Errors == errors {
			if !clean {
				c.item(b, i, v.report)
			}
			if v.Errors == errors {
				v.Strings++
			}
		}
	}
	return nil
}

// looksLike names the kind of file that starts with head, if that is not f.
// Of a file that has no problem it names only what leaves no doubt.
func looksLike(head []byte, f *Format, troubled bool) string {
	blanks := f.Name == "padded" || f.Name == "blocks" || f.Name == "records"
	switch kind := sniff.Magic(head); {
	case !f.Legacy:
		return ""
	case kind != "" && troubled:
		return kind + ", not " + f.Name + "; forthstr scan finds the strings in binary files"
	case troubled && f != textFormat && sniff.Text(head):
		return "text, not " + f.Name + "; try the format text, or lines for UTF-8"
	case !blanks && sniff.Blocks(head):
		return "a block file, not " + f.Name + "; try the format blocks"
	case troubled && f.Name != "records" && f.Name != "pairs" && sniff.Binary(head):
		return "a program or other binary data, not " + f.Name + "; forthstr scan finds the strings in it"
	}
	return ""
}

// sample returns a reader of r that keeps the first bytes in head.
func sample(r io.Reader) (head *[]byte, all io.Reader) {
	s := &sampler{r: r, head: make([]byte, 0, 16<<10)}
	if file := seekable(r); file != nil { // and so it stays, for pairs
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
