package guessed

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file puts the tables of a file together, and says what the rest of it is.

// A Store describes a whole file: its tables, and any source around them.
type Store struct {
	Tables    []*Table
	Screens   []Screens
	Unclaimed []int            // the blocks with data that no part has
	Order     binary.ByteOrder // nil if nothing needs one
	// IsPlain is set if it is one table of records of one size, that is most of the file, with nothing but its texts to show it.
	IsPlain         bool
	Doubts          int // 0 if it is likely right
	Reason, Warning string
}

// Screens are a run of blocks with source.
type Screens struct {
	Name       string
	Start, End int
}

// Find returns the parts of a file. A few lost or added bytes, or a bad count, do not change its layout, so that
// reading the file finds them.
func Find(data []byte, opts Options) (*Store, error) {
	store, err := find(data, opts)
	if err != nil || opts.Known != nil || cmp.Or(opts.Size, int64(len(data))) != int64(len(data)) {
		return store, err
	}
	if at, distance := store.findShift(data); distance != 0 {
		return store.withoutShift(data, at, distance, opts), nil
	}
	return store, nil
}

func find(data []byte, opts Options) (*Store, error) {
	if kind := sniff.Magic(data); kind != "" && !opts.isGiven() && opts.Known == nil {
		return nil, noRecords("it is " + kind)
	}
	if opts.Record < 0 || opts.Offset < 0 || opts.Offset+max(opts.Record, 1) > len(data) {
		return nil, noRecords("the file is too short for a record")
	}
	s := newSearch(data, opts)
	for i := range opts.Known {
		s.addKnown(&opts.Known[i])
	}
	for _, t := range s.tables {
		if len(t.rows) > 0 && t.share(t.agrees) < half { // its texts are not where the program looks for them
			opts.Known, opts.Order = nil, nil
			return find(data, opts)
		}
		s.findReferences(t)
	}
	if opts.isGiven() {
		s.addGiven()
	} else {
		s.findAll()
	}
	// A doubtful table is dropped if there is another.
	likely := slices.DeleteFunc(slices.Clone(s.tables), func(t *table) bool { return t.doubts > 0 && t.known == nil })
	if len(likely) > 0 {
		s.tables = likely
	}
	switch store := s.store(); {
	case store != nil && (store.Doubts < fatal || opts.isGiven()):
		return store, nil
	case s.hasProgram:
		return nil, noRecords("it holds screens of source, and no table is found among them")
	}
	return nil, noRecords("no texts line up in it at regular distances")
}

// store returns nil if no table is found.
func (s *search) store() *Store {
	if len(s.tables) == 0 {
		return nil
	}
	store, order, first := new(Store), s.commonOrder(), s.tables[0]
	isAlone := len(s.tables) == 1 && !s.hasProgram && first.known == nil
	var reasons []string
	names := make(nameSet)
	for _, k := range s.opts.Known {
		names.unique(k.Name, 0)
	}
	taken := slices.Clone(s.heaps)
	for _, t := range s.tables {
		if t.lengthField != nil && !t.carveLength() {
			return nil
		}
		t.typeNumbers(order)
		room := s.roomOf(t)
		table := t.export(room, isAlone)
		if table.Layout == nil {
			return nil
		}
		if t.known != nil {
			table.Name = t.known.Name
		} else if table.Name = names.unique(RegionName(strings.TrimSuffix(s.opts.Name, path.Ext(s.opts.Name))), 0); t.stored == nil && t.tail == nil && !s.hasProgram {
			room.end = t.end // nothing says that the rest of its room is its own
		}
		store.Tables, taken, reasons = append(store.Tables, table), append(taken, span{t.start(), room.end}), append(reasons, table.Reason)
		store.Order, store.Doubts = cmp.Or(store.Order, table.Order), max(store.Doubts, t.doubts)
	}
	store.Reason = strings.Join(reasons, "; ")
	store.IsPlain = isAlone && first.stored == nil && first.tail == nil && first.notes == nil
	if s.hasProgram {
		s.addScreens(store, taken, names)
		return store
	}
	if s.opts.Known == nil && !s.opts.isGiven() {
		s.doubtRest(store, taken)
	}
	for block := 0; s.isBlocks() && block < len(s.roles); block++ {
		if s.roles[block] != emptyBlock && !hasPartOf(taken, block) {
			store.Unclaimed = append(store.Unclaimed, block)
		}
	}
	return store
}

// RegionName returns a word as a region can have it for its name.
func RegionName(word string) string {
	const longest = 32
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	name := strings.Join(strings.FieldsFunc(strings.ToLower(word), isOdd), "-")
	if name == "" || name == "table" || len(name) > longest {
		return "records"
	}
	return name
}

// commonOrder returns the byte order that is given, or that the tables show, or nil.
func (s *search) commonOrder() binary.ByteOrder {
	order := s.opts.Order
	for _, t := range s.tables {
		order = cmp.Or(order, t.order)
	}
	for i := 0; order == nil && i < len(s.tables); i++ {
		order = s.tables[i].likelyOrder()
	}
	return order
}

// roomOf returns the bytes that t may fill: those up to the next that hold anything, or up to its texts.
func (s *search) roomOf(t *table) span {
	limit := s.roomAround(t.end).end
	if t.known != nil {
		limit = min(limit, t.known.Limit)
	}
	end := min((t.end+forthBlock-1)/forthBlock*forthBlock, limit)
	for end < limit && roleOf(s.data[end:min(end+forthBlock, limit)]) == emptyBlock {
		end = min(end+forthBlock, limit)
	}
	if t.tail != nil && slices.ContainsFunc(s.heaps, func(heap span) bool { return heap.start <= limit && limit < heap.end }) && !s.hasProgram {
		end = limit
	}
	return span{t.offset, end}
}

func hasPartOf(taken []span, block int) bool {
	return slices.ContainsFunc(taken, func(t span) bool { return t.start < (block+1)*forthBlock && t.end > block*forthBlock })
}

// addScreens adds the runs of blocks that hold something, and that nothing has taken.
func (s *search) addScreens(store *Store, taken []span, names nameSet) {
	others := 0
	for start, end := 0, 0; start < len(s.roles); start = end + 1 {
		for end = start; end < len(s.roles) && !hasPartOf(taken, end); end++ {
			others += bit(s.roles[end] != emptyBlock && !sniff.IsScreen(s.data[end*forthBlock:min((end+1)*forthBlock, len(s.data))]))
		}
		if slices.ContainsFunc(s.roles[start:end], func(r role) bool { return r != emptyBlock }) {
			store.Screens = append(store.Screens, Screens{names.unique("program", 0), start * forthBlock, min(end*forthBlock, len(s.data))})
		}
	}
	if store.Reason = "screens of source; " + store.Reason; others > 0 {
		store.Reason += "; " + fault.Count(others, "block") + " of other data"
	}
	if 2*others > len(s.roles) && s.opts.Known == nil {
		store.Doubts = grave + 1
	}
}

// doubtRest weighs the bytes that the store does not explain.
func (s *search) doubtRest(store *Store, taken []span) {
	slices.SortFunc(taken, func(a, b span) int { return a.start - b.start })
	var restBytes, restLetters, ownBytes, at int
	for _, part := range append(taken, span{len(s.data), len(s.data)}) {
		rest, own := s.data[at:max(part.start, at)], s.data[part.start:max(part.end, part.start)]
		restBytes, restLetters = restBytes+len(bytes.Trim(rest, "\x00\x1A ")), restLetters+asciiLetters.Count(rest)
		ownBytes += len(bytes.TrimRight(own, "\x00\x1A "))
		at = max(at, part.end)
	}
	last := s.tables[len(s.tables)-1]
	endsFile := last.end >= len(sniff.TrimFiller(s.data)) && last.count >= manyRows && len(s.tables) == 1
	if 6*restBytes <= ownBytes {
		return
	}
	switch store.IsPlain = false; {
	case endsFile && 3*restLetters <= restBytes && last.doubts == 0: // as many as any bytes have
		store.Reason += fmt.Sprintf(", behind %s of other data", fault.Count(restBytes, "byte"))
	case 2*restBytes > ownBytes:
		store.Doubts = fatal
	default:
		store.Doubts = max(store.Doubts, grave)
		store.Reason += ", but much of the file is something else"
	}
}
