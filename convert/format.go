package convert

import (
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/record"
)

// A Format describes one way to store strings.
type Format struct {
	Name      string
	Aliases   []string
	Summary   string // what is on disk
	Legacy    bool   // holds bytes in a legacy charset, not UTF-8
	Extension string // for the names of files, with its dot
	Options   []Option

	rank     int                     // its place in lists
	defaults func(o *settings)       // where they are not those of newSettings
	check    func(o *settings) error // that the options agree
	wide     func(o *settings) bool  // holds numbers that need a byte order
	open     func(r io.Reader, o *settings) source
	create   func(o *settings) sink

	// link returns the route between two specs, one of this format, or nil if
	// they convert as strings.
	link   func(from, to *Spec) (*route, error)
	opaque bool                    // what open reads are not strings, and there is no create
	load   func(o *settings) error // reads the files that the options name

	// A format that has these converts with records.
	openRows   func(r io.Reader, o *settings, columns []record.Field, add rowAdder) source
	createRows func(o *settings, columns []record.Field) rowWriter
}

var formats []*Format

// register adds f to the formats. Each does so from its own file.
func register(f *Format) *Format {
	formats = append(formats, f)
	slices.SortFunc(formats, func(a, b *Format) int { return a.rank - b.rank })
	return f
}

// Formats describes every format, the legacy ones first.
func Formats() []Format {
	all := make([]Format, len(formats))
	for i, f := range formats {
		all[i] = f.public()
	}
	return all
}

// public returns a copy of f that a caller may change.
func (f *Format) public() Format {
	c := *f
	c.Aliases, c.Options = slices.Clone(f.Aliases), slices.Clone(f.Options)
	return c
}

func findFormat(name string) *Format {
	name = strings.ToLower(name)
	for _, f := range formats {
		if f.Name == name || slices.Contains(f.Aliases, name) {
			return f
		}
	}
	return nil
}

// A source cuts input into strings.
type source interface {
	// next fills b, which is empty, with the next strings or an error.
	next(b *batch)
}

// A sink lays strings down. Unless it is serial, put is called concurrently.
type sink struct {
	// put appends one string, which is in the target's charset. If it cannot,
	// it returns dst as it was and an error. With mend it first tries to make
	// the string fit. A warning comes with the string appended.
	put func(dst, s []byte, offset int64, mend bool) ([]byte, *Error)

	head   []byte                  // what comes before the first string
	finish func(w io.Writer) error // writes what comes after the last
	close  func()                  // releases what the sink holds

	serial      bool // put keeps state, and takes the strings in order
	verbatim    bool // put only adds LF to a string that has no LF or CR
	bareCounted bool // put only puts a count byte before a string of up to 255 bytes
	markless    bool // a byte-order mark at the start would be read as no data
}
