// Package record reads layouts, and reads and writes the fields of records.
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
// records are. In a number of bytes, k is 1024, as in 20k+70.
//
// [Options] may follow a type. A text with no size takes only its own bytes, and one with
// the option at lies elsewhere:
//
//	topic hibit
//	addr  udouble
//	note  zstring at=addr from=30k end=0x1A
//
// A file with several parts has a line for each [Region], and below it any fields:
//
//	region program   blocks:screens=0-19
//	region customers records:offset=20k+70,length=6k-70,block=1k,count-at=20k
//	    name counted 25
//
// Bad data, in a layout too, is a *convert.Error.
package record

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
)

const (
	maxRegions  = 256
	maxFields   = 4000
	maxName     = 255
	maxDecimals = 18
)

// A Layout is the list of a record's fields, or of a file's regions.
type Layout struct {
	fields   []Field
	lines    []int64 // of each field
	size     int
	settings []Setting
	regions  []Region
}

// A Region is a named part of a file. Package convert reads its spec.
type Region struct {
	Name, Spec string
	Line       int64   // in the text of the layout
	Layout     *Layout // the lines below it, which may be none
}

// Regions returns the regions of l, in the order of its text. A layout that has any has no fields.
func (l *Layout) Regions() []Region { return slices.Clone(l.regions) }

// Find returns the index of the field with the given name, in any case, and its line in the text of
// l. The index is -1 if there is none.
func (l *Layout) Find(name string) (index int, line int64) {
	key := csvrow.Key(name)
	index = slices.IndexFunc(l.fields, func(f Field) bool { return f.Name != "" && csvrow.Key(f.Name) == key })
	if index < 0 {
		return -1, 0
	}
	return index, l.lines[index]
}

// Varies reports whether the fields of l take more bytes in some records than in others.
func (l *Layout) Varies() bool { return slices.ContainsFunc(l.fields, Field.Varies) }

// HasReferences reports whether a text of l lies outside its record.
func (l *Layout) HasReferences() bool { return slices.ContainsFunc(l.fields, Field.IsReference) }

// Version returns the first version of layouts that has all the words of l. Version 1 has fields of fixed
// sizes. Version 2 adds regions, options, texts that vary in size, and the types hibit and days. Version 3
// adds the options deleted, refers, null, short and packing, per-block, unused=none or blank, and count-extra=-1, dates of other sizes, and
// the types currency and datetime.
func (l *Layout) Version() int {
	version := 1
	options := l.settings
	for _, r := range l.regions {
		version = max(version, 2, r.Layout.Version())
		for _, option := range strings.FieldsFunc(strings.ToLower(r.Spec), func(c rune) bool { return c == ':' || c == ',' }) {
			name, value, _ := strings.Cut(option, "=")
			options = append(slices.Clip(options), Setting{name, value})
		}
	}
	if slices.ContainsFunc(options, func(s Setting) bool {
		return s.Name == "per-block" || s == Setting{"unused", "none"} || s == Setting{"unused", "blank"} || s == Setting{"count-extra", "-1"}
	}) {
		return 3
	}
	for _, f := range l.fields {
		version = max(version, f.version())
	}
	return version
}

func (f Field) version() int {
	const decimalsBefore3 = 10
	switch {
	case f.Deleted != "" || f.Refers != "" || f.HasBits():
		return 3
	case f.Packing != Packing{} || (f.Type == Date && f.Size != 2):
		return 3
	case f.Type == Currency || f.Type == DateTime || f.Decimals > decimalsBefore3:
		return 3
	case f.Size == 0 || f.Options != Options{}:
		return 2
	case f.Type == HiBit || f.Type == Days:
		return 2
	}
	return 1
}

// A Setting is an option of the format records that a layout gives: offset, length, count, count-at,
// count-type, first, record-length, block, per-block, fill, unused, order or charset. A number is in decimal.
type Setting struct{ Name, Value string }

// Settings returns the settings of l, in the order of its text.
func (l *Layout) Settings() []Setting { return slices.Clone(l.settings) }

// Bare returns l without its settings. Its regions keep theirs.
func (l *Layout) Bare() *Layout {
	bare := *l
	bare.settings = nil
	return &bare
}

// Fields returns the fields in order, those of type [Skip] among them.
func (l *Layout) Fields() []Field { return slices.Clone(l.fields) }

// Size returns the bytes that a record takes, without the fields that vary.
func (l *Layout) Size() int { return l.size }

// String returns l as text that [ParseLayout] reads back.
func (l *Layout) String() string {
	var text strings.Builder
	for _, s := range l.settings {
		mark := " "
		if typeOf(s.Value) != "" {
			mark = "=" // or the line would be a field
		}
		fmt.Fprintln(&text, s.Name+mark+s.Value)
	}
	for _, r := range l.regions {
		fmt.Fprintf(&text, "region %s %s\n%s", r.Name, r.Spec, r.Layout)
	}
	for _, f := range l.fields {
		fmt.Fprintln(&text, strings.TrimLeft(f.Name+" "+f.Declaration(), " "))
	}
	return text.String()
}

// Declaration returns the type of f, its numbers and its options, as they follow its name in a layout.
func (f Field) Declaration() string {
	text := string(f.Type)
	if t := f.Type.traits(); t.size == 0 && f.Size != t.usualSize {
		text += " " + strconv.Itoa(f.Size)
	}
	if f.Decimals > 0 {
		text += " " + strconv.Itoa(f.Decimals)
	}
	return strings.Join(append([]string{text}, f.words()...), " ")
}

// MaxSize is that of the largest record, in bytes.
const MaxSize = 1 << 20
