package infer

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/declared"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Neighbours are what lies beside a file. The zero value has none. The functions are called only if need be.
type Neighbours struct {
	Name string // of the file itself
	// Sources returns the Forth programs near it. Unless all are asked for, those will do that have its name, or name it.
	Sources func(all bool) []*declared.Source
	// AreSourcesGiven is set if they are known to be about the file. Otherwise one must have its name, or
	// name it, to show a table that its bytes do not.
	AreSourcesGiven bool
	// Files returns those that have its name, with another extension.
	Files func() []SideFile
	// Whole reads the file itself, if the data is only its start.
	Whole io.ReaderAt
}

// A SideFile may hold the texts that records refer to.
type SideFile struct {
	Extension string // in lower case, with its dot
	Data      []byte
}

// A Store describes a whole file: its tables, and any source around them.
type Store struct {
	// Layout has regions, unless the file is one table.
	Layout *record.Layout
	Tables []Table
	Order  binary.ByteOrder // nil if nothing needs one
	// IsPlain is set if it is one table of records of one size, that is most of the file, with nothing but its texts to show it.
	IsPlain bool

	// These are as in a [Result].
	Charset    *charset.Charset
	Confidence float64
	Reason     string
	Stated     bool
	Warning    string

	screens []region
}

// A Table is one of a [Store].
type Table struct {
	Name string // of its region
	// Result has the layout of this table alone. If its records vary in length, only its first is found by that.
	*Result

	isDeclared bool
	lines      []fieldLine
	chars      []byte // some of its texts that lie apart or vary
}

// A region is one of screens.
type region struct {
	name string
	span
	isOpen bool // it ends in a short block
}

// FindStore is [Infer] for a file that may have several parts. It finds the tables among the screens of a
// block file or behind other data, their stored counts, the texts at the addresses in them, and records that
// vary in length. Where some source declares the fields, and the bytes bear that out, they have its names.
// A few lost or added bytes, or a bad count, do not change the layout, so that reading the file finds them.
func FindStore(data []byte, opts Options, near Neighbours) (*Store, error) {
	store, err := findStore(data, opts, near)
	if err != nil || store.Stated || cmp.Or(opts.Size, int64(len(data))) != int64(len(data)) {
		return store, err
	}
	opts.Size = 0
	return store.despiteDamage(data, func(repaired []byte) *Store {
		other, _ := findStore(repaired, opts, near) // with none, the first one stays
		return other
	}), nil
}

func findStore(data []byte, opts Options, near Neighbours) (*Store, error) {
	f := newFile(data, opts)
	f.whole = near.Whole
	if r := f.stated(opts); r != nil {
		lines := r.linesOf(r.Layout.Fields(), r.Records(data))
		return &Store{Layout: r.Layout, Tables: []Table{{Result: r, lines: lines}}, Order: r.Order, IsPlain: true,
			Charset: r.Charset, Confidence: r.Confidence, Reason: r.Reason, Stated: true, Warning: r.Warning}, nil
	}
	isGiven := opts.Record > 0 || opts.HasOffset
	if kind := sniff.Magic(data); kind != "" && !isGiven {
		return nil, noRecords("it is " + kind)
	}
	s := newSearch(f, opts, near)
	if s.hasProgram && !isGiven {
		return s.amongScreens()
	}
	s.hasProgram = false
	t, err := f.wholeTable(opts)
	var whole *Store
	if t != nil {
		t.doubt(!isGiven && t.hasRowsOutside(span{0, len(data)}), 0.75, moreOutside)
		alone := *s
		alone.add(t)
		whole = alone.store()
	}
	// In so many rows, a wrong reading would have shown.
	const manyBytes = 64 << 10
	isProved := t != nil && t.confidence >= sure && t.end-t.offset >= max(manyBytes, len(sniff.TrimFiller(data))-forthBlock) && t.shareOfStrays() == 0
	if isGiven || !f.isWhole() || isProved || sniff.MayBeCOM(data) {
		return orError(whole, err)
	}
	s.findAll()
	if parts := s.store(); parts != nil && parts.Confidence >= minConfidence && (whole == nil || s.beats(parts, t, whole)) {
		return parts, nil
	}
	return orError(whole, err)
}

func orError(s *Store, err error) (*Store, error) {
	if s == nil {
		return nil, cmp.Or(err, noRecords("its fields contradict one another"))
	}
	return s, nil
}

// beats takes the parts that s has found, and the one table that was read from all of the file.
func (s *search) beats(parts *Store, t *table, whole *Store) bool {
	if whole.Confidence < sure || parts.Confidence < sure {
		return parts.Confidence > whole.Confidence
	}
	if first := s.tables[0]; first.declaredIn != nil && first.isBetterThan(t) {
		return true
	}
	if t.shape.size == forthBlock && s.tables[0].usedBytes() > 2*forthBlock { // it is a block of smaller ones
		return true
	}
	if t.shape.size > forthBlock && !s.isBlocks() { // which may hold many like fields, and so look like several
		return false
	}
	if len(s.tables) == 1 && s.tables[0].declaredIn == nil && len(s.tables[0].tail) <= len(t.tail) {
		return s.tables[0].outdoes(t) || (t.offset != s.tables[0].offset && s.isBlocks() && !t.outdoes(s.tables[0]))
	}
	saving := 0.0
	for _, part := range s.tables {
		saving += part.saving()
	}
	return saving >= 0.9*t.saving()
}

// amongScreens leaves a table that is not sure to the screens, which show any bytes, if another is.
func (s *search) amongScreens() (*Store, error) {
	if s.isWhole() {
		s.findAll()
	}
	isUnsure := func(t *table) bool { return t.confidence < sure }
	if sureOnes := slices.DeleteFunc(slices.Clone(s.tables), isUnsure); len(sureOnes) > 0 {
		s.tables = sureOnes
	}
	return orError(s.store(), noRecords("it holds screens of source, and no table is found among them"))
}

// store returns nil if no table is found.
func (s *search) store() *Store {
	if len(s.tables) == 0 {
		return nil
	}
	store := &Store{Confidence: 1}
	order := s.commonOrder()
	isAlone := len(s.tables) == 1 && !s.hasProgram
	var reasons []string
	var names nameSet
	var rooms []span
	for _, t := range s.tables {
		if t.lengthField != nil && !t.carveLength() {
			return nil
		}
		t.typeNumbers(order)
		room := s.roomOf(t)
		table, ok := t.export(room, isAlone)
		if !ok {
			return nil
		}
		if t.stored == nil && t.tail == nil && !s.hasProgram { // nothing says that the rest of its room is its own
			room.end = t.end
		}
		table.Name = names.unique(cmp.Or(t.regionName(), "table"))
		store.Tables, rooms, reasons = append(store.Tables, table), append(rooms, span{t.start(), room.end}), append(reasons, t.reason)
		store.Order, store.Confidence = cmp.Or(store.Order, table.Order), min(store.Confidence, t.confidence)
	}
	taken := append(rooms, s.heaps...)
	if s.hasProgram {
		store.screens = s.screensAround(taken, &names)
		reasons = slices.Insert(reasons, 0, "screens of source")
		if n := s.countDataBlocks(store.screens); n > 0 {
			reasons, store.Confidence = append(reasons, fault.Count(n, "block")+" of other data"), min(store.Confidence, 0.85)
			if 2*n > len(s.roles) {
				store.Confidence = minConfidence
			}
		}
	}
	store.Reason = strings.Join(reasons, "; ")
	first := s.tables[0]
	store.IsPlain = isAlone && first.stored == nil && first.tail == nil && first.declaredIn == nil && (first.isOfWholeFile || first.confidence >= sure)
	if !s.hasProgram && !first.isOfWholeFile {
		s.doubtRest(store, taken)
	}
	if store.Layout = store.Tables[0].Layout; !isAlone {
		store.Layout, _ = record.ParseLayout(strings.NewReader(store.Draft(nil))) // each table has been parsed
	}
	return store
}

// commonOrder returns the byte order that is given, or that the tables show, or nil.
func (s *search) commonOrder() binary.ByteOrder {
	order := s.opts.Order
	for _, t := range s.tables {
		order = cmp.Or(order, t.order)
	}
	for _, t := range s.tables {
		order = cmp.Or(order, t.likelyOrder())
	}
	return order
}

// roomOf returns the bytes that t may fill: those up to the next that hold anything, or up to its texts.
func (s *search) roomOf(t *table) span {
	limit := s.roomAround(t.end).end
	end := min((t.end+forthBlock-1)/forthBlock*forthBlock, limit)
	for end < limit && isBlank(s.data[end:min(end+forthBlock, limit)]) {
		end = min(end+forthBlock, limit)
	}
	if t.tail != nil && s.isInHeap(limit) && !s.hasProgram {
		end = limit
	}
	return span{t.offset, end}
}

// screensAround returns the runs of blocks that hold something, and that nothing has taken.
func (s *search) screensAround(taken []span, names *nameSet) (screens []region) {
	isTaken := func(block int) bool {
		return slices.ContainsFunc(taken, func(t span) bool { return t.start < (block+1)*forthBlock && t.end > block*forthBlock })
	}
	for start, end := 0, 0; start < len(s.roles); start = end + 1 {
		for end = start; end < len(s.roles) && !isTaken(end); {
			end++
		}
		if slices.ContainsFunc(s.roles[start:end], func(r role) bool { return r != emptyBlock }) {
			screens = append(screens, region{names.unique("program"), span{start * forthBlock, end * forthBlock}, end*forthBlock > len(s.data)})
		}
	}
	return screens
}

func (s *search) countDataBlocks(screens []region) (n int) {
	for _, r := range screens {
		for block := range slices.Chunk(s.data[r.start:min(r.end, len(s.data))], forthBlock) {
			n += bit(!isBlank(block) && !sniff.IsScreen(block))
		}
	}
	return n
}

// doubtRest weighs the bytes that the store does not explain.
func (s *search) doubtRest(store *Store, taken []span) {
	slices.SortFunc(taken, func(a, b span) int { return a.start - b.start })
	var restBytes, restWords, ownBytes, ownWords, at int
	for _, part := range append(taken, span{len(s.data), len(s.data)}) {
		rest, own := s.data[at:max(part.start, at)], s.data[part.start:max(part.end, part.start)]
		restBytes, restWords = restBytes+len(bytes.Trim(rest, "\x00\x1A ")), restWords+countWords(rest)
		ownBytes, ownWords = ownBytes+len(bytes.TrimRight(own, "\x00\x1A ")), ownWords+countWords(own)
		at = max(at, part.end)
	}
	last := s.tables[len(s.tables)-1]
	endsFile := last.end >= len(sniff.TrimFiller(s.data)) && last.count >= manyRows && len(s.tables) == 1
	if 6*restBytes <= ownBytes {
		return
	}
	switch store.IsPlain = false; {
	case endsFile && restWords <= ownWords/6+restBytes/200 && last.confidence >= sure: // as many as any bytes have
		store.Confidence = min(store.Confidence, 0.85)
		store.Reason += fmt.Sprintf(", behind %s of other data", fault.Count(restBytes, "byte"))
	case restBytes > ownBytes:
		store.Confidence = 0
	default:
		store.Confidence = min(store.Confidence, 0.6)
		store.Reason += ", but much of the file is something else"
	}
}

// IsDeclared reports whether some source has given a table its fields.
func (s *Store) IsDeclared() bool {
	return slices.ContainsFunc(s.Tables, func(t Table) bool { return t.isDeclared })
}

// Text returns characters of the store, by which its charset can be told. It takes the data again.
func (s *Store) Text(data []byte) (text []byte) {
	for _, t := range s.Tables {
		if t.chars == nil || !t.Layout.Varies() {
			text = append(text, t.Result.Text(data)...)
		}
		text = append(text, t.chars...)
	}
	for _, r := range s.screens {
		for block := range slices.Chunk(data[r.start:min(r.end, len(data))], forthBlock) {
			if !isBlank(block) && sniff.IsScreen(block) {
				text = append(text, block...)
			}
		}
	}
	return text
}
