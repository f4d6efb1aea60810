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
// A line is a name, a [Type] and a number: the size in bytes for the types
// that have none of their own, or else, optionally, the decimals. Numbers are
// decimal, $1F or 0x1F. Comments are Forth's: from \ to the end of the line,
// and from ( to ).
//
// Bad data, in a layout too, is a *convert.Error.
package record

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/convert/number"
	"github.com/forthstr/forthstr/xchar/parse"
)

const (
	maxSize     = 1 << 20
	maxFields   = 4000
	maxName     = 255
	maxDecimals = 10
)

// A Layout is the list of a record's fields.
type Layout struct {
	fields []Field
	size   int
}

// Fields returns the fields in order, those of type [Skip] among them.
func (l *Layout) Fields() []Field { return slices.Clone(l.fields) }

// Size returns the bytes that a record takes.
func (l *Layout) Size() int { return l.size }

// String returns l as text that [ParseLayout] reads back.
func (l *Layout) String() string {
	var text strings.Builder
	for _, f := range l.fields {
		line := strings.TrimLeft(f.Name+" "+string(f.Type), " ")
		if f.Type.traits().size == 0 {
			line += fmt.Sprint(" ", f.Size)
		} else if f.Decimals > 0 {
			line += fmt.Sprint(" ", f.Decimals)
		}
		text.WriteString(line + "\n")
	}
	return text.String()
}

// ParseLayout reads a layout, as any editor saves it.
func ParseLayout(r io.Reader) (*Layout, error) {
	l := new(Layout)
	lines := textin.NewLines(r)
	for {
		line, err := lines.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if err := l.addLine(line); err != nil {
			return nil, err.At(lines.Offset, lines.Number)
		}
	}
	if !slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type != Skip }) {
		return nil, fault.New(fault.Syntax, "the layout has no field").Try("write a line such as: name counted 31").At(0, max(lines.Number, 1))
	}
	return l, nil
}

// wordsOf returns the words of line outside comments; four are enough to tell
// that there are too many.
func wordsOf(line []byte) (words []string) {
	in := parse.NewString(line)
	for len(words) < 4 {
		switch word := string(in.ParseName()); word {
		case "", `\`:
			return words
		case "(":
			in.Parse(')')
		default:
			words = append(words, word)
		}
	}
	return words
}

func badLine(cause, hint string) *fault.Error { return fault.New(fault.Syntax, cause).Try(hint) }

// addLine adds the field that line declares, if it declares one.
func (l *Layout) addLine(line []byte) *fault.Error {
	if textin.IsWide(line) {
		return textin.NoteWide(badLine("the line holds NULs", ""), line)
	}
	// Pasted text has no-break spaces, and DOS editors end a file with ^Z.
	for _, space := range []string{"\t", "\f", "\x1A", "\u00A0"} {
		line = bytes.ReplaceAll(line, []byte(space), []byte(" "))
	}
	if transcode.IndexControl(line) >= 0 {
		return badLine("the line holds a control character", "remove it")
	}
	words := wordsOf(line)
	if len(words) == 0 {
		return nil
	}
	if typeOf(words[0]) == Skip && (len(words) == 1 || typeOf(words[1]) == "") {
		words = slices.Insert(words, 0, "")
	}
	f := Field{Name: words[0], Offset: l.size}
	if len(words) == 1 {
		return badLine(fmt.Sprintf("%.40q has no type", f.Name), "a line is a name, a type and perhaps a number")
	}
	f.Type = typeOf(words[1])
	if f.Type == "" {
		return badLine(fmt.Sprintf("%.40q is no type", words[1]), "a line is a name of one word, then one of "+strings.Trim(fmt.Sprint(Types()), "[]"))
	}
	if err := f.setNumber(words[2:]); err != nil {
		return err
	}
	if f.Type == Skip {
		f.Name = "" // no more than a comment
	} else if err := l.checkName(f.Name); err != nil {
		return err
	}
	l.fields = append(l.fields, f)
	l.size += f.Size
	if l.size > maxSize || len(l.fields) > maxFields {
		return badLine(fmt.Sprintf("the record is past the limit of 1 MiB and %d fields", maxFields), "")
	}
	return nil
}

// setNumber takes the words after the type: its size, or its decimals.
func (f *Field) setNumber(words []string) *fault.Error {
	f.Size = f.Type.traits().size
	what, target, least, most := "its size in bytes", &f.Size, 1, maxSize
	if f.Size > 0 {
		what, target, least, most = "its number of decimals", &f.Decimals, 0, maxDecimals
	}
	switch {
	case len(words) == 0 && f.Size == 0:
		return badLine(fmt.Sprintf("%s needs its size in bytes, as in: %s 20", f.Type, f.Type), "")
	case len(words) == 0:
		return nil
	case len(words) > 1:
		return badLine(fmt.Sprintf("%.40q is one word too many", words[1]), `a comment starts with \ and a blank`)
	}
	read, ok := number.Gforth.Number([]byte(words[0]), 10)
	n, exact := read.Value.Int64()
	if !ok || !exact || read.Overflow || read.IsDouble() || n < int64(least) || n > int64(most) {
		return badLine(fmt.Sprintf("%s takes %s, from %d to the limit of %d, not %.40q", f.Type, what, least, most, words[0]), "")
	}
	*target = int(n)
	return nil
}

func (l *Layout) checkName(name string) *fault.Error {
	key := csvrow.Key(name)
	switch {
	case !utf8.ValidString(name):
		err := transcode.NotUTF8(fault.Syntax, name[strings.IndexRune(name, utf8.RuneError)])
		return badLine("in the name, "+err.Message, err.Hint)
	case len(name) > maxName || key == "" || strings.Contains(name, textin.BOM):
		return badLine(fmt.Sprintf("the name %.40q has invisible characters, or more than %d bytes", name, maxName), "")
	case slices.ContainsFunc(l.fields, func(other Field) bool { return csvrow.Key(other.Name) == key }):
		return badLine(fmt.Sprintf("there is already a field named %q", name), "")
	}
	return nil
}
