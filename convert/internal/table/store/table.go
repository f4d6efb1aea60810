// Package store reads and edits data in place, by offset, as its Forth program does. It handles tables, whose
// records may vary in length or refer to texts elsewhere, and also lists, screens and addr/len pairs.
//
// A [Walker] finds the bytes of each field. [Table.Edit] writes rows over them, so that nothing
// else moves.
package store

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

// Options are the options of the format records.
type Options struct {
	First        int64 // the number of the first record
	Block        int64 // that no record crosses, or 0
	PerBlock     int64 // how many records a block has, or 0 for as many as fit
	BlockAt      int64 // where one starts
	Fill, Unused byte
	ShowsUnused  bool   // the program takes an unused slot for a record
	SkipsBlank   bool   // it takes a blank record for unused, even one of only text
	RecordLength string // the name of that field, if any
}

// IsUnused reports whether a record of the layout l is.
func (o Options) IsUnused(l *record.Layout, data []byte) bool {
	return l.Unused(data) || (o.SkipsBlank && len(data) > 0 && sniff.AllOf(data, ' '))
}

// GapAt returns how many bytes to pass over so that a record at offset crosses no block boundary.
func (o Options) GapAt(offset int64, size int) int {
	if o.Block == 0 {
		return 0
	}
	rest := o.RestOfBlock(offset)
	isFull := o.PerBlock > 0 && o.Block-rest >= o.PerBlock*int64(size)
	if rest >= int64(size) && !isFull {
		return 0
	}
	return int(rest)
}

// RestOfBlock returns the bytes from offset to the next boundary.
func (o Options) RestOfBlock(offset int64) int64 {
	return o.Block - (offset+o.Block-o.BlockAt%o.Block)%o.Block
}

// none is the index of a field that does not exist.
const none = -1

// A Table is a layout with the links between its fields.
type Table struct {
	Options
	layout       *record.Layout
	fields       []field
	recordLength int  // the index of that field
	mark         int  // the index of the field that marks a deleted record
	varies       bool // its records differ in size
	hasBits      bool // for the options null and short, which a skip field holds
}

type field struct {
	*record.Column
	at, length, after int    // the fields that its options name
	follower          int    // the text that lies after this one
	file              string // the extension of that with its text; "" for the table's own
	// isDerived is set for an address or a length, which follows from a text.
	isDerived bool
}

// New returns the table for the layout of env. The options must have been checked against it.
func New(o Options, env format.Env) *Table {
	t := &Table{Options: o, layout: env.Layout, recordLength: none}
	indexes := map[string]int{}
	for i, c := range record.NewCodec(env.Charset, env.ByteOrder()).Columns(t.layout) {
		t.fields, indexes[c.Name] = append(t.fields, field{Column: c, follower: none, file: c.File}), i
	}
	indexes[""] = none
	if o.RecordLength != "" {
		t.recordLength, _ = t.layout.Find(o.RecordLength)
		t.fields[t.recordLength].isDerived = true
	}
	for i := range t.fields {
		f := &t.fields[i]
		f.at, f.length, f.after = indexes[f.At], indexes[f.Length], indexes[f.After]
		for _, other := range []int{f.at, f.length} {
			if other != none {
				t.fields[other].isDerived = true
			}
		}
		if f.after != none {
			t.fields[f.after].follower, f.file = i, t.fields[f.after].file
		}
	}
	t.mark = slices.IndexFunc(t.fields, func(f field) bool { return f.Deleted != "" })
	t.hasBits = slices.ContainsFunc(t.fields, func(f field) bool { return f.HasBits() })
	t.varies = t.recordLength != none || t.layout.Varies()
	return t
}

// endBeforeTexts lets a table that no length bounds end where the addresses of its texts start.
func (t *Table) endBeforeTexts(b format.Bounds) format.Bounds {
	for _, f := range t.fields {
		if f.file == "" && !b.IsClaimed && f.From > b.Start && f.From <= b.End {
			b.End, b.IsOpen = f.From, false
		}
	}
	return b
}

// Files gives a file by its extension, which is "" for that of the table. It returns nil for a
// missing one.
type Files func(extension string) *io.SectionReader

// isFiller reports whether c is a byte that unused room holds. Programs end their data with a line
// end or a ^Z, Forth fills a block with blanks, and a disk is formatted with 0xE5 or 0xF6.
func isFiller(c byte) bool { return bytes.IndexByte([]byte("\x00 \x1A\r\n\xE5\xF6"), c) >= 0 }

func isAllFiller(data []byte) bool {
	return !slices.ContainsFunc(data, func(c byte) bool { return !isFiller(c) })
}

// Pack appends a part of an item, so that [Unpack] finds its end.
func Pack(dst, part []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(part))), part...)
}

// Unpack returns the first part of an item, and the others.
func Unpack(item []byte) (part, rest []byte) {
	size, n := binary.Uvarint(item)
	return item[n:][:size], item[n:][size:]
}
