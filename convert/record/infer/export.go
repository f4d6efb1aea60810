package infer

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

// maxChars bounds what a table keeps of such texts, for their charset.
const maxChars = 16 << 10

func (t *table) addSample(f *tailField, chars []byte) {
	if len(f.samples) < samples && len(bytes.TrimSpace(chars)) > 0 {
		f.samples = append(f.samples, bytes.Clone(chars[:min(len(chars), 2*sampleWidth)]))
	}
	if len(t.chars) < maxChars && (len(t.chars) < maxChars/8 || !sniff.IsASCII(chars)) {
		t.chars = append(append(t.chars, chars...), '\n')
	}
}

func (t *table) varies() bool { return t.isChain }

func (t *table) describe() string {
	if t.varies() {
		return fault.Count(t.count, "record") + " of varying length"
	}
	return fmt.Sprintf("%s of %d bytes", fault.Count(t.count, "record"), t.shape.size)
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
type nameSet struct{ taken []string }

func (s *nameSet) has(name string) bool { return slices.Contains(s.taken, csvrow.Key(name)) }

// unique returns name, or that with a number.
func (s *nameSet) unique(name string) string {
	if s.has(name) {
		return s.numbered(name, 2)
	}
	s.taken = append(s.taken, csvrow.Key(name))
	return name
}

func (s *nameSet) numbered(stem string, n int) string {
	for s.has(stem + strconv.Itoa(n)) {
		n++
	}
	return s.unique(stem + strconv.Itoa(n))
}

// namedFields returns all fields of t.
func (t *table) namedFields() []record.Field {
	names := nameSet{taken: []string{"record", "region", "end", "skip"}} // which mean something else
	fields := slices.Clone(t.fields)
	for i := range fields {
		if name := fields[i].Name; name != "" {
			fields[i].Name = names.unique(strings.Map(func(r rune) rune {
				if unicode.IsControl(r) || unicode.IsSpace(r) {
					return '_'
				}
				return r
			}, name))
		}
	}
	next := make(map[string]int)
	name := func(f *record.Field, kind string) {
		if f.Type == record.Bytes {
			f.Decimals = 1 // or a spreadsheet would take 0012 and 1e05 for numbers
		}
		if f.Name == "" {
			next[kind]++
			f.Name = names.numbered(kind, next[kind])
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

// regionName returns the name that the source has for t, as a region can have it, or "".
func (t *table) regionName() string {
	if t.declaredIn == nil {
		return ""
	}
	const longest = 32
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	name := strings.Join(strings.FieldsFunc(strings.ToLower(t.declaredIn.nameOfPlace(t.start()/forthBlock, t.shape.size)), isOdd), "-")
	if len(name) > longest {
		return ""
	}
	return name
}

// result is [table.export] for a table that is all of its file.
func (t *table) result() *Result {
	table, _ := t.export(span{t.offset, t.end}, true) // its names are our own
	return table.Result
}

// export takes the room that t has, and reports whether its fields make a layout.
func (t *table) export(room span, isAlone bool) (Table, bool) {
	t.notePadding()
	r := &Result{Offset: int64(t.offset), Count: int64(t.count), Block: t.block, Confidence: t.confidence, Reason: t.reason, phase: t.phase}
	if !t.isWhole() && t.file.size > 0 && t.block == 0 {
		r.Count = (t.file.size - r.Offset) / int64(t.shape.size)
	}
	fields := t.namedFields()
	if slices.ContainsFunc(fields, record.Field.NeedsByteOrder) || (t.stored != nil && t.stored.order != nil) {
		r.Order = t.order
	}
	settings := r.settings(t.needsCount(room, isAlone))
	add := func(isNeeded bool, name, value string) {
		if isNeeded {
			settings = append(settings, record.Setting{Name: name, Value: value})
		}
	}
	isFollowed := room.end < len(sniff.TrimFiller(t.data)) && (t.tail != nil || t.stored != nil)
	add(!isAlone || isFollowed, "length", strconv.Itoa(room.end-room.start))
	add(t.countsFromZero(), "first", "0")
	add(t.phase > 0, "block-at", strconv.Itoa(t.phase))
	if t.stored != nil {
		add(true, "count-at", strconv.Itoa(t.stored.at))
		add(t.stored.order == nil, "count-type", "byte")
		add(t.stored.extra > 0, "count-extra", strconv.Itoa(t.stored.extra))
	}
	if t.lengthField != nil {
		add(true, "record-length", nameAt(fields, t.lengthField.Offset))
	}
	if r.Layout = newLayout(settings, fields); r.Layout == nil {
		return Table{}, false
	}
	table := Table{Result: r, chars: t.chars, isDeclared: t.declaredIn != nil}
	rows := func(yield func([]byte) bool) {
		for i := 0; i < len(t.slots) && yield(t.original[t.slots[i]:][:t.shape.size]); {
			i++
		}
	}
	table.lines = r.linesOf(r.Layout.Fields()[:len(t.fields)], rows)
	for i := range table.lines {
		table.lines[i].place = t.places[table.lines[i].Offset]
	}
	for i, f := range t.tail {
		table.lines = append(table.lines, fieldLine{Field: r.Layout.Fields()[len(t.fields)+i], samples: f.samples, place: f.note, isInTail: true})
	}
	return table, true
}

// countsFromZero reports whether the records link to one another as Forth numbers them, by their distance from
// the start of a block.
func (t *table) countsFromZero() bool {
	kinds := slices.Collect(maps.Values(t.kinds))
	isForth := t.declaredIn != nil || (t.isBlocks() && t.tail != nil)
	return isForth && !t.varies() && t.offset%forthBlock == 0 && slices.Contains(kinds, "link") && !slices.Contains(kinds, "id")
}

// needsCount reports whether what follows the records would read as more of them.
func (t *table) needsCount(room span, isAlone bool) bool {
	if t.stored != nil || !t.isWhole() {
		return false
	}
	if isAlone && t.tail == nil {
		room.end = len(t.data)
	}
	if t.varies() {
		if t.lengthField != nil { // then a blank header ends it
			room.end = min(room.end, t.end+t.shape.size)
		}
		return len(bytes.Trim(t.data[t.end:room.end], "\x00\x1A\r\n ")) > 0
	}
	rest := t.data[min(t.align(t.end), room.end):room.end]
	if len(bytes.TrimRight(rest, "\x1A")) == 0 && room.end == len(t.data) {
		return false
	}
	for at := t.align(t.end); at+t.shape.size <= room.end; at = t.align(at + t.shape.size) {
		if row := t.row(at); t.shape.size <= smallRecord || !sniff.AllOf(row, row[0]) || strings.IndexByte("\x00 \xE5", row[0]) < 0 {
			return true
		}
	}
	// A part of a record at the end of the file would be an error.
	over := (room.end - t.end) % t.shape.size
	return t.block == 0 && len(sniff.TrimFiller(t.data[room.end-over:room.end])) > 0 && isAlone && t.tail == nil
}

// settings returns those that r needs. The count is among them only if something else
// than filler follows the records.
func (r *Result) settings(needsCount bool) (settings []record.Setting) {
	add := func(needed bool, name, value string) {
		if needed {
			settings = append(settings, record.Setting{Name: name, Value: value})
		}
	}
	add(r.Offset > 0, "offset", strconv.FormatInt(r.Offset, 10))
	add(needsCount, "count", strconv.FormatInt(r.Count, 10))
	add(r.Block > 0, "block", strconv.Itoa(r.Block))
	add(r.Order == binary.LittleEndian, "order", "little")
	add(r.Order == binary.BigEndian, "order", "big")
	return settings
}

// newLayout returns the layout of some fields, or nil if they make none.
func newLayout(settings []record.Setting, fields []record.Field) *record.Layout {
	var text strings.Builder
	for _, s := range settings {
		fmt.Fprintln(&text, s.Name, s.Value)
	}
	for _, f := range fields {
		fmt.Fprintln(&text, f.Name, f.Declaration())
	}
	l, _ := record.ParseLayout(strings.NewReader(text.String()))
	if l == nil || len(l.Fields()) != len(fields) {
		return nil
	}
	return l
}
