package guessed

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file turns a table that has been found into its layout.

// none stands in the place of an offset or an index.
const none = -1

// A tailField follows those of a fixed size: a text that varies in length, or lies at an address.
type tailField struct {
	record.Field
	address, length int // the offsets of those fields
	after           int // the index of the text in the tail that it follows
	samples         [][]byte
	note            string
}

// A comment shows so many values of a field, and so many characters of each.
const Samples, SampleWidth = 3, 24

// maxChars bounds what a table keeps of such texts, for their charset.
const maxChars = 16 << 10

func (t *table) addSample(f *tailField, chars []byte) {
	if len(f.samples) < Samples && len(bytes.TrimSpace(chars)) > 0 {
		f.samples = append(f.samples, bytes.Clone(chars[:min(len(chars), 2*SampleWidth)]))
	}
	if len(t.chars) < maxChars && (len(t.chars) < maxChars/8 || !sniff.IsASCII(chars)) {
		t.chars = append(append(t.chars, chars...), '\n')
	}
}

func (t *table) describe() string {
	if t.isChain {
		return fault.Count(t.count, "record") + " of varying length"
	}
	return fmt.Sprintf("%s of %d bytes", fault.Count(t.count, "record"), t.Size)
}

// setKind sets the word that the name of the field at an offset is made of.
func (t *table) setKind(offset int, kind string) {
	if t.kinds == nil {
		t.kinds = make(map[int]string)
	}
	t.kinds[offset] = kind
}

func kindOfName(f record.Field) string {
	switch {
	case isTextField(f):
		return "text"
	case f.Type.IsNumber():
		return "number"
	case f.Type.IsDate():
		return "date"
	case f.Type == record.Flag:
		return "flag"
	}
	return "data"
}

// A nameSet holds the names that are given, as a table compares them.
type nameSet map[string]bool

// unique returns a name with the first number from n on that makes it new. 0 is for no number.
func (s nameSet) unique(stem string, n int) string {
	for ; ; n = max(n+1, 2) {
		name := stem + strings.TrimPrefix(strconv.Itoa(n), "0")
		if !s[csvrow.Key(name)] {
			s[csvrow.Key(name)] = true
			return name
		}
	}
}

// namedFields returns all fields of t.
func (t *table) namedFields() []record.Field {
	names := nameSet{csvrow.Key("record"): true} // the column with the number of each
	fields := slices.Clone(t.fields)
	for i := range fields {
		if name := fields[i].Name; name != "" {
			isOdd := func(r rune) bool { return unicode.IsControl(r) || unicode.IsSpace(r) }
			fields[i].Name = names.unique(cmp.Or(strings.Join(strings.FieldsFunc(name, isOdd), "_"), "_"), 0)
		}
	}
	next := make(map[string]int)
	name := func(f *record.Field, kind string) {
		if f.Type == record.Bytes {
			f.Decimals = 1 // or a spreadsheet would take 0012 and 1e05 for numbers
		}
		if f.Name == "" && f.Type != record.Skip {
			next[kind]++
			f.Name = names.unique(kind, next[kind])
		}
	}
	for i, f := range fields {
		name(&fields[i], cmp.Or(t.kinds[f.Offset], kindOfName(f)))
	}
	for _, f := range t.tail {
		f.At, f.Length = nameAt(fields, f.address), nameAt(fields, f.length)
		if f.after != none {
			f.After = fields[len(t.fields)+f.after].Name
		}
		name(&f.Field, kindOfName(f.Field))
		fields = append(fields, f.Field)
	}
	return fields
}

func nameAt(fields []record.Field, offset int) string {
	if offset == none {
		return ""
	}
	return fields[slices.IndexFunc(fields, func(f record.Field) bool { return f.Offset == offset })].Name
}

// needsCount reports whether what follows the records would read as more of them.
func (t *table) needsCount(room span, isAlone bool) bool {
	if t.stored != nil || !t.isWhole() {
		return false
	}
	if isAlone && t.tail == nil {
		room.end = len(t.data)
	}
	if t.isChain {
		if t.lengthField != nil { // then a blank header ends it
			room.end = min(room.end, t.end+t.Size)
		}
		return len(bytes.Trim(t.data[t.end:room.end], "\x00\x1A\r\n ")) > 0
	}
	at := t.Align(t.end)
	if room.end == len(t.data) {
		room.end = len(bytes.TrimRight(t.data, "\x1A"))
	}
	for ; at+t.Size <= room.end; at = t.Align(at + t.Size) {
		if row := t.row(at); t.Size <= smallRecord || !sniff.AllOf(row, row[0]) || strings.IndexByte("\x00 \xE5", row[0]) < 0 {
			return true
		}
	}
	// A part of a record at the end of the file would be an error.
	return at < room.end && len(sniff.TrimFiller(t.data[at:room.end])) > 0 && isAlone && t.tail == nil
}

// A Table is what has been found of one.
type Table struct {
	Name   string // of its region
	Layout *record.Layout
	Fields []record.Field // those of the layout, with any option refers
	Grid
	Offset, Count int64
	Slots         []int            // the offset of each record in the data
	Order         binary.ByteOrder // nil if no field needs one
	Doubts        int
	Reason        string
	IsKnown       bool // the program reads it
	HasNames      bool // of the program

	// Notes has a remark for each field. Samples has some values of each field whose text lies apart or varies, and
	// Chars more of them all.
	Notes   []string
	Samples [][][]byte
	Chars   []byte
}

// export takes the room that t has. The result has no layout if its fields make none.
func (t *table) export(room span, isAlone bool) *Table {
	t.notePadding()
	r := &Table{Grid: t.Grid, Offset: int64(t.offset), Count: int64(t.count), Slots: t.slots, Doubts: t.doubts, Reason: t.describe() + t.remarks, Chars: t.chars}
	r.IsKnown, r.HasNames = t.known != nil, slices.ContainsFunc(t.fields, func(f record.Field) bool { return f.Name != "" })
	if !t.isWhole() && t.file.size > 0 && t.Block == 0 {
		r.Count = (t.file.size - r.Offset) / int64(t.Size)
	}
	fields := t.namedFields()
	if slices.ContainsFunc(fields, record.Field.NeedsByteOrder) || (t.stored != nil && t.stored.Order != nil) {
		r.Order = t.order
	}
	var settings []record.Setting
	add := func(isNeeded bool, name, value string) {
		if isNeeded {
			settings = append(settings, record.Setting{Name: name, Value: value})
		}
	}
	isFollowed := room.end < len(sniff.TrimFiller(t.data)) && (t.tail != nil || t.stored != nil)
	add(t.offset > 0, "offset", strconv.Itoa(t.offset))
	add(t.needsCount(room, isAlone), "count", strconv.FormatInt(r.Count, 10))
	add(t.Block > 0, "block", strconv.Itoa(t.Block))
	add(t.PerBlock > 0, "per-block", strconv.Itoa(t.PerBlock))
	add(r.Order == binary.LittleEndian, "order", "little")
	add(r.Order == binary.BigEndian, "order", "big")
	add(!isAlone || isFollowed, "length", strconv.Itoa(room.end-room.start))
	add(t.firstNumber() != 1, "first", strconv.Itoa(t.firstNumber()))
	add(t.Phase > 0, "block-at", strconv.Itoa(t.Phase))
	if t.stored != nil {
		add(true, "count-at", strconv.Itoa(t.stored.At))
		add(t.stored.Order == nil, "count-type", "byte")
		add(t.stored.Extra != 0, "count-extra", strconv.Itoa(t.stored.Extra))
	}
	add(t.hasBlankGaps(), "fill", "0x20")
	if t.known != nil {
		add(t.known.Unused != "", "unused", t.known.Unused)
	}
	if t.lengthField != nil {
		add(true, "record-length", nameAt(fields, t.lengthField.Offset))
	}
	r.Layout, r.Fields = NewLayout(settings, fields), fields
	for _, f := range t.fields {
		r.Notes = append(r.Notes, t.notes[f.Offset])
	}
	for _, f := range t.tail {
		r.Notes, r.Samples = append(r.Notes, f.note), append(r.Samples, f.samples)
	}
	return r
}

// firstNumber is 0 if the records link to one another as Forth numbers them, by their distance from the start of a block.
func (t *table) firstNumber() int {
	if t.known != nil {
		return t.known.First
	}
	kinds := slices.Collect(maps.Values(t.kinds))
	hasLinks := slices.Contains(kinds, "link") && !slices.Contains(kinds, "id")
	isForth := t.isBlocks() && (t.tail != nil || t.notes != nil)
	return 1 - bit(hasLinks && isForth && !t.isChain && t.offset%forthBlock == 0)
}

// NewLayout returns the layout of some fields, or nil if they make none. It leaves out the option refers, which only a
// layout with regions can have.
func NewLayout(settings []record.Setting, fields []record.Field) *record.Layout {
	var text strings.Builder
	for _, s := range settings {
		fmt.Fprintln(&text, s.Name, s.Value)
	}
	for _, f := range fields {
		f.Refers = ""
		fmt.Fprintln(&text, f.Name, f.Declaration())
	}
	l, _ := record.ParseLayout(strings.NewReader(text.String()))
	if l == nil || len(l.Fields()) != len(fields) {
		return nil
	}
	return l
}
