// Package record reads and writes the fields of fixed-size records.
//
// A layout lists the fields in order, one a line:
//
//	\ one customer
//	name    counted 31   \ the count and up to 30 characters
//	zip     ucell
//	balance double 2     \ shown with 2 decimals
//	        skip 6
//
// A line is a name, a [Type], its size in bytes if it has none of its own, and
// for a number, optionally, the decimals. Numbers are decimal, $1F or 0x1F.
// Comments are Forth's: from \ to the end of the line, and from ( to ).
//
// The word "times" repeats a field, or the lines up to "end". These give the
// fields score.1 to score.3, and crew.1.name to crew.6.age:
//
//	score cell times 3
//	crew times 6
//	    name counted 21
//	    age  byte
//	end
//
// A line such as "offset 128" is a [Setting], which says where in a file the
// records are.
//
// Bad data, in a layout too, is a *convert.Error.
package record

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	maxFields   = 4000
	maxName     = 255
	maxDecimals = 10
)

// A Layout is the list of a record's fields.
type Layout struct {
	fields   []Field
	size     int
	settings []Setting
}

// A Setting is an option of the format records that a layout gives: offset, count,
// block, fill, unused, order or charset. A number is in decimal.
type Setting struct{ Name, Value string }

// Settings returns the settings of l, in the order of its text.
func (l *Layout) Settings() []Setting { return slices.Clone(l.settings) }

// Bare returns l without its settings.
func (l *Layout) Bare() *Layout { return &Layout{fields: l.fields, size: l.size} }

// Fields returns the fields in order, those of type [Skip] among them.
func (l *Layout) Fields() []Field { return slices.Clone(l.fields) }

// Size returns the bytes that a record takes.
func (l *Layout) Size() int { return l.size }

// String returns l as text that [ParseLayout] reads back.
func (l *Layout) String() string {
	var text strings.Builder
	for _, s := range l.settings {
		fmt.Fprintln(&text, s.Name, s.Value)
	}
	for _, f := range l.fields {
		fmt.Fprintln(&text, strings.TrimLeft(f.Name+" "+f.Declaration(), " "))
	}
	return text.String()
}

// Declaration returns the type of f and its numbers, as they follow its name in a layout.
func (f Field) Declaration() string {
	text := string(f.Type)
	if f.Type.traits().size == 0 {
		text += " " + strconv.Itoa(f.Size)
	}
	if f.Decimals > 0 {
		text += " " + strconv.Itoa(f.Decimals)
	}
	return text
}

// MaxSize is that of the largest record, in bytes.
const MaxSize = 1 << 20
