package guessed

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the columns that hold the addresses of texts, and the tables that hold nothing else.

const (
	// minAddresses is how many different ones a column needs, and minWhole the share of its rows
	// whose text starts and ends just where one does.
	minAddresses, minWhole = 4, 0.7
	maxReferences          = 4      // of a table
	maxReadings            = 20_000 // that are tried for one table
	maxOrigins             = 48     // in a file
	trialRows              = 400    // on which each reading is tried
	maxNumberColumns       = 64
	quickRows              = 12 // after which most readings are given up
)

// units are the steps of an address: a byte, a cell, a paragraph of the 8086, and a line of a screen.
var units = []int{1, 2, 16, screenColumns}

// A number is a column that may be an address or a length.
type number struct {
	record.Field
	order  binary.ByteOrder
	values []int // in each row of the trial
}

// A reference is one way to read a number as an address.
type reference struct {
	address, length *number // the length may be nil
	heap            []byte
	isFree          func(at int) bool // no source or table lies there
	text            record.Field      // with its options, but for those that name fields
	origin          int               // the offset of address 0, which may be negative

	texts []span // for each row; empty if it has none
	whole int    // how many of them are
}

func (r *reference) share() float64 { return float64(r.whole) / float64(len(r.address.values)) }

func (r *reference) isAhead(other *reference) bool {
	// A length that the record has is to be kept right, even if a terminator would do.
	rank := func(r *reference) int { return 2*r.whole + bit(r.length != nil) }
	return other == nil || rank(r) > rank(other)
}

// numbers returns the columns that no text has, in each way that they can be read. Of two that lead to the same texts,
// the first counts: Forth has doubles where other programs have cells.
func (t *table) numbers(slots []int, given binary.ByteOrder) (all []*number) {
	types := []record.Field{{Type: record.UCell, Size: 2}, {Type: record.ULong, Size: 4}, {Type: record.UDouble, Size: 4}, {Type: record.Byte, Size: 1}}
	if t.isBlocks() {
		types[0], types[1], types[2] = types[2], types[0], types[1]
	}
	for _, f := range types {
		for _, run := range t.fields {
			for at := 0; run.Type == record.Bytes && at < min(run.Size, maxNumberColumns); at++ {
				f.Offset, f.Name = run.Offset+at, run.Name
				rest := run.Size - at - f.Size
				fits := rest >= 0 && (f.Size == 1 || at%2 == 0 || rest%2 == 0) && (run.Name == "" || f.Size == run.Size)
				for _, order := range bothOrders {
					if fits && cmp.Or(given, order) == order {
						all = append(all, t.number(f, order, slots))
					}
				}
			}
		}
	}
	return all
}

func (t *table) number(f record.Field, order binary.ByteOrder, slots []int) *number {
	n := &number{Field: f, order: order, values: make([]int, 0, len(slots))}
	const huge = 1 << 24 // times any unit, it still fits an int of 32 bits
	for _, at := range slots {
		n.values = append(n.values, int(min(uint(wholeAt(t.data[at+f.Offset:], f.Type, order)), huge)))
	}
	return n
}

// mayBeAddress asks for values that differ, and lie further apart than the numbers of records.
func (n *number) mayBeAddress() bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(n.values)))
	median := distinct[len(distinct)/2]
	return n.Size > 1 && len(distinct) >= minAddresses && 5*len(distinct) >= 3*len(n.values) && median-distinct[0] > len(distinct)/2+1 && median < 1<<24
}

// findReferences adds the texts that the rows of t refer to.
func (s *search) findReferences(t *table) {
	s.readings = 0
	for range maxReferences {
		r := s.bestReference(t)
		if r == nil {
			return
		}
		s.take(t, r)
	}
}

// bestReference tries the first rows, some in the middle and the last, whose texts mostly follow one another from the start
// of their room to its end. It takes further offsets at which address 0 may lie.
func (s *search) bestReference(t *table, origins ...int) (best *reference) {
	used := t.usedSlots()
	if len(used) > trialRows {
		const ends = trialRows / 8
		used = slices.Concat(used[:ends], used[(len(used)-trialRows)/2+ends:][:trialRows-2*ends], used[len(used)-ends:])
	}
	if len(used) < minAddresses || !s.isWhole() {
		return nil
	}
	numbers := t.numbers(used, cmp.Or(s.opts.Order, t.order))
	for _, address := range numbers {
		if s.readings > maxReadings || !address.mayBeAddress() {
			continue
		}
		for _, place := range s.placesFor(t, address, origins) {
			for _, r := range place.framings(numbers) {
				if s.readings++; s.readings > maxReadings {
					return best
				}
				if r.read(true); r.share() >= minWhole && r.whole >= minAddresses && r.isAhead(best) {
					best = r
				}
			}
		}
	}
	return best
}

// placesFor returns the references in which most of the addresses lead to some text.
func (s *search) placesFor(t *table, address *number, origins []int) (places []reference) {
	try := func(heap []byte, extension string, origin int) {
		for _, unit := range units {
			r := reference{address: address, heap: heap, origin: origin}
			r.isFree = func(at int) bool { return extension != "" || (s.isFree(at) && (at < t.start() || at >= t.end)) }
			r.text.File, r.text.Unit = extension, unit
			if origin < 0 && unit > 1 {
				return
			}
			if r.leadsToText() {
				places = append(places, r)
			}
		}
	}
	for _, origin := range slices.Compact(append(s.originsFor(t, slices.Min(address.values)), origins...)) {
		try(s.original, "", origin)
	}
	for _, other := range s.opts.Files() {
		try(other.Data, other.Extension, 0)
	}
	return places
}

// isFree reports whether a text may lie at an offset.
func (s *search) isFree(at int) bool {
	isInTable := slices.ContainsFunc(s.tables, func(t *table) bool { return t.start() <= at && at < t.end })
	return !isInTable && !(s.hasProgram && s.roles[at/forthBlock] == codeBlock)
}

// originsFor returns where address 0 may lie in the file of t, given the least address.
func (s *search) originsFor(t *table, least int) []int {
	after := s.data[t.end:]
	first := len(s.data) - len(bytes.TrimLeft(after, "\x00 "))
	origins := []int{0, t.end, first}
	for i, r := range s.roles {
		if at := i * forthBlock; r != emptyBlock && len(origins) < maxOrigins && s.isFree(at) {
			origins = append(origins, at)
		}
	}
	if first == len(s.data) && len(origins) == 3 && t.offset <= maxCountAt {
		return nil // the file has nothing else
	}
	return append(origins, first-least, first+1-least) // as in a dump of memory, perhaps past a count
}

// take makes r a part of t.
func (s *search) take(t *table, r *reference) {
	t.order, r.address = r.address.order, t.number(r.address.Field, r.address.order, t.usedSlots())
	text := tailField{Field: r.text, address: r.address.Offset, length: none, after: none}
	t.carve(r.address.Field, "address")
	if r.length != nil {
		r.length, text.length = t.number(r.length.Field, r.length.order, t.usedSlots()), r.length.Offset
		t.carve(r.length.Field, "length")
	}
	r.read(false)
	if text.Unit == 1 {
		text.Unit = 0
	}
	text.From, text.Base = int64(max(r.origin, 0)), int64(max(-r.origin, 0))
	t.addTexts(r, text)
	if next := r.follower(); next != nil {
		t.addTexts(next, tailField{Field: record.Field{Type: text.Type, Options: record.Options{Width: text.Width, End: text.End}}, address: none, length: none, after: len(t.tail) - 1})
	}
	if r.text.File == "" {
		s.heaps = append(s.heaps, r.extent(t))
	}
	if !strings.Contains(t.remarks, "at addresses") {
		t.remarks += ", with texts at addresses"
	}
	t.doubt(r.share() < minWhole, slight, fmt.Sprintf("but only %d of those lead to a text", r.whole))
}

// extent returns the bytes that the texts of r take, with the old ones among them.
func (r *reference) extent(t *table) span {
	all := span{len(r.heap), 0}
	for _, text := range r.texts {
		if text.end > 0 && (text.start >= t.end || text.end <= t.start()) {
			all = span{min(all.start, text.start), max(all.end, text.end)}
		}
	}
	if r.origin >= t.end {
		all.start = r.origin
	}
	return all
}

// follower returns the reference to a second text after each of r, if nearly all have one.
func (r *reference) follower() *reference {
	if r.length != nil {
		return nil
	}
	next := *r
	next.texts, next.whole = make([]span, len(r.texts)), 0
	starts := make(map[int]bool)
	for _, text := range r.texts {
		starts[text.start] = true
	}
	for row, text := range r.texts {
		if _, end := r.textAt(text.end, 0); text.end > 0 && end > 0 && !starts[text.end] {
			next.texts[row], next.whole = span{text.end, end}, next.whole+1
		}
	}
	if 10*next.whole < 9*r.whole {
		return nil
	}
	return &next
}

// addTexts adds the field for those of r.
func (t *table) addTexts(r *reference, f tailField) {
	longest, missing := 0, 0
	for _, text := range r.texts {
		chars, _ := r.textAt(text.start, text.end-text.start)
		if text.end == 0 {
			missing++
			continue
		}
		longest = max(longest, text.end-text.start)
		t.addSample(&f, chars)
	}
	if missing > 0 && f.after == none {
		f.note = "no text is found for " + fault.Count(missing, "record")
	}
	if missing > 0 && f.Width == 2 && f.after == none { // where two letters pass for a count
		f.Max = min(2<<bits.Len(uint(longest)), maxText)
	}
	t.tail = append(t.tail, f)
}

// carve cuts f out of the bytes that have no type yet. Unless the source names it, it gets the given kind of name.
func (t *table) carve(f record.Field, kind string) {
	i := slices.IndexFunc(t.fields, func(run record.Field) bool { return f.Offset < run.Offset+run.Size })
	run := t.fields[i]
	parts := []record.Field{{Type: record.Bytes, Offset: run.Offset, Size: f.Offset - run.Offset}, f, {Type: record.Bytes, Offset: f.Offset + f.Size}}
	parts[2].Size = run.Offset + run.Size - parts[2].Offset
	t.fields = slices.Concat(t.fields[:i], slices.DeleteFunc(parts, func(f record.Field) bool { return f.Size == 0 }), t.fields[i+1:])
	t.setKind(f.Offset, kind)
}

// longestIndex bounds a table of only addresses, and shortTexts the bytes of those before the first text with a word.
const longestIndex, shortTexts = 16 << 10, 16

func (s *search) addressesAt(at int, room span) *table {
	end, limit := at, min(at+longestIndex, room.end-shortestWord)
	for end < limit && countWords(s.data[end:][:shortestWord]) == 0 {
		end++
	}
	if end-at < minAddresses*cell || !hasLanguage(s.data[end:min(end+forthBlock/2, room.end)]) {
		return nil
	}
	var best *reference
	var found *table
	s.readings = 0
	for size := cell; size <= 4*cell && end < limit; size += cell {
		for _, start := range []int{at, at + cell, at + 2*cell} { // after a count
			t := &table{file: s.file, Grid: sized(size), fields: []record.Field{{Type: record.Bytes, Size: size}}}
			r := s.asAddresses(t, span{start, end})
			if r != nil && (best == nil || 2*r.whole-len(r.texts) > 2*best.whole-len(best.texts)) {
				best, found = r, t
			}
		}
	}
	if found == nil || best.whole < max(len(best.texts)-1, minAddresses+1) {
		return nil
	}
	return found
}

// asAddresses gives t the slots from the start of room up to the first text, which starts shortly before its end.
func (s *search) asAddresses(t *table, room span) *reference {
	rises := func(n *number) bool {
		return n.Size == cell && slices.IsSorted(n.values) && countDistinct(n.values) >= minAddresses
	}
	fill := func(end int) bool {
		var slots []int
		for at := room.start; at+t.Size <= end; at += t.Size {
			slots = append(slots, at)
		}
		for len(slots) > 0 && IsBlank(t.row(slots[len(slots)-1])) {
			slots = slots[:len(slots)-1]
		}
		if len(slots) >= minAddresses {
			t.setSlots(slots, func(int) bool { return true })
		}
		return len(slots) >= minAddresses
	}
	if !fill(min(max(room.end-shortTexts, room.start+minAddresses*t.Size), room.end)) || !slices.ContainsFunc(t.numbers(t.slots[:min(len(t.slots), manyRows)], nil), rises) {
		return nil
	}
	var origins []int
	for origin := t.end; origin <= room.end; origin++ {
		origins = append(origins, origin)
	}
	r := s.bestReference(t, origins...)
	if r == nil || r.text.File != "" || !fill(min(r.firstStart(), room.end+shortTexts)) {
		return nil
	}
	r = s.bestReference(t)
	if r != nil && r.length == nil && r.texts[len(r.texts)-1].end == 0 && fill(t.end-t.Size) { // it says where the last text ends
		return s.bestReference(t)
	}
	return r
}
