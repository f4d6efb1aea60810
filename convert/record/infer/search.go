package infer

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file looks for tables anywhere in a file.

const (
	sure = 0.8
	// minPart is the confidence that a table needs if it is only a part of its file.
	minPart = 0.65
	// maxAttempts bounds the places at which a table is looked for in vain.
	maxAttempts = 12
	// maxSeeds bounds the readings that are tried at one place, and maxTables those that are taken in a file.
	maxSeeds, maxTables = 60, 32
	// A size is given up that has made no table at maxVainPlaces, and any once maxVainSeeds have not, one after another.
	maxVainPlaces, maxVainSeeds = 2, 60
	// minRows make a table, and manyRows show its pattern.
	minRows, manyRows = 3, 8
	// maxCountedRecord is the size of the largest record that only a stored count shows.
	maxCountedRecord = 256
)

// seedSizes are those of the stretches from which the size of a record is told.
// The last is for a few rows that other data follows.
var seedSizes = []int{forthBlock, 4 * forthBlock, 16 * forthBlock, forthBlock / 4}

// A search holds what is known of one file.
type search struct {
	file
	opts       Options
	near       Neighbours
	roles      []role
	hasProgram bool

	tables          []*table // in the order of the file
	heaps           []span   // with the texts that they refer to
	seeds, readings int      // the tables tried at this place, and the references in all
	vainSeeds       int
	triedSizes      map[int]bool // at this place
	vainPlaces      map[int]int  // by the size
	own             []source     // nil until they are needed
}

func newSearch(f file, opts Options, near Neighbours) *search {
	s := &search{file: f, opts: opts, near: near, vainPlaces: make(map[int]int)}
	if f.isWhole() || roleOf(f.data[:min(len(f.data), forthBlock)]) == codeBlock {
		s.roles = rolesOf(f.data)
	}
	code := 0
	for _, r := range s.roles {
		if r == codeBlock {
			code++
		}
	}
	// A message or a comment in a record may look like source too.
	const blocksForEachOfCode = 100
	first := slices.IndexFunc(s.roles, func(r role) bool { return r != emptyBlock })
	s.hasProgram = code > 0 && (f.isBlocks() || s.roles[first] == codeBlock) && blocksForEachOfCode*code >= len(s.roles)
	return s
}

// roomAround returns the bytes around at that neither source nor a table or its texts has. They may be none.
func (s *search) roomAround(at int) span {
	room := span{0, len(s.data)}
	exclude := func(taken span) {
		if taken.end <= at {
			room.start = max(room.start, taken.end)
		} else {
			room.end = min(room.end, max(taken.start, at))
		}
	}
	for i, r := range s.roles {
		if r == codeBlock && s.hasProgram {
			exclude(span{i * forthBlock, (i + 1) * forthBlock})
		}
	}
	for _, t := range s.tables {
		exclude(span{t.start(), t.end})
	}
	for _, heap := range s.heaps {
		exclude(heap)
	}
	return room
}

// findAll goes through the blocks that nothing explains yet.
func (s *search) findAll() {
	misses, last := 0, (len(sniff.TrimFiller(s.data))-1)/forthBlock
	for i, r := range s.roles {
		at := i * forthBlock
		for _, t := range s.tables {
			if t.start() < at+forthBlock && t.end > at { // another table may follow in the same block
				at = t.end
			}
		}
		if at >= (i+1)*forthBlock || len(s.tables) == maxTables || !s.isWorthTrying(i, last, misses) {
			continue
		}
		room := s.roomAround(at)
		if len(bytes.Trim(s.data[at:min(room.end, (i+1)*forthBlock)], "\x00 \x1A")) == 0 {
			continue
		}
		t := s.tableAt(at, room, r, misses > 1)
		if t != nil && t.confidence >= minPart {
			t.doubt(s.goesOnWith(t), 0.7, "but they may be one table with those before")
			s.add(t)
		}
		misses += bit(t == nil || t.confidence < sure)
	}
}

// goesOnWith reports whether t is like a table before it, and nothing says that they are two.
func (s *search) goesOnWith(t *table) bool {
	return t.stored == nil && t.declaredIn == nil && slices.ContainsFunc(s.tables, func(other *table) bool {
		isAlike := other.shape.size == t.shape.size || other.shape.size == forthBlock
		return isAlike && (t.offset%forthBlock != 0 || t.offset < other.end+t.shape.size)
	})
}

// isWorthTrying takes the numbers of a block and of the last one that holds anything, and how many have been tried in vain. Among screens each
// block of data counts. Any other file must be mostly tables, or end in one.
func (s *search) isWorthTrying(block, last, misses int) bool {
	const firstMisses, lastBlocks = 2, 2
	if r := s.roles[block]; s.hasProgram {
		return (r == dataBlock || r == columnsBlock) && misses < maxAttempts
	}
	return block <= last && (misses < firstMisses || block == last/2 || block > last-lastBlocks)
}

// add gives t its count, the names of its fields and its texts elsewhere.
func (s *search) add(t *table) {
	followsProgram := !s.opts.HasOffset && t.offset > forthBlock && sniff.MayBeCOM(s.data[:t.offset])
	t.doubt(followsProgram, 0.45, "but they follow what looks like a program")
	uncounted := t.describe()
	t.findCount(s.roomAround(t.offset).start, s.opts.Order)
	t.reason = strings.Replace(t.reason, uncounted, t.describe(), 1)
	if t.declaredIn == nil && !t.hasCounts {
		s.nameFields(t)
	}
	s.tables = append(s.tables, t)
	slices.SortFunc(s.tables, func(a, b *table) int { return cmp.Compare(a.offset, b.offset) })
	if !t.varies() && t.confidence >= minPart && !t.hasCounts {
		s.findReferences(t)
	}
}

// tableAt returns the best table that has rows in the block of at, or nil.
func (s *search) tableAt(at int, room span, r role, isInsideData bool) *table {
	near := span{max(room.start, at-reach), min(room.end, at+reach)}
	if r == columnsBlock && s.hasProgram { // which are screens, unless the source says otherwise
		return s.extend(s.declaredAt(at, near, true), near, room)
	}
	t := s.textsAt(at, near)
	if isInsideData && !s.hasProgram {
		return s.extend(t, near, room)
	}
	if other := s.declaredAt(at, near, false); other != nil && (t == nil || other.isBetterThan(t)) {
		t = other
	}
	t = s.extend(t, near, room)
	for _, find := range []func(int, span) *table{s.chainAt, s.addressesAt, s.countedAt} {
		if t == nil || t.confidence < sure {
			t = cmp.Or(find(at, room), t)
		}
	}
	return t
}

// reach is how far from a place the readings of it are compared. Only the best is followed further.
const reach = 16 << 10

// extend gives t, which may be nil and lies within near, the rows that it has in the rest of room.
func (s *search) extend(t *table, near, room span) *table {
	if t == nil {
		return nil
	}
	mayGoOn := near.end < room.end || (near.start > room.start && t.offset < near.start+forthBlock)
	if !mayGoOn {
		return t
	}
	grown := t.grow(s.file, 0, room)
	if grown == nil || grown.count <= t.count+1 {
		return t
	}
	if t.declaredIn == nil {
		return s.finish(grown, room)
	}
	old := t.describe()
	t.shape, t.rows, t.stored = grown.shape, grown.rows, nil
	t.slots, t.offset, t.count, t.end = grown.slots, grown.offset, grown.count, grown.end
	t.findCount(room.start, s.opts.Order)
	t.dropBrokenTexts(t.slots)
	t.reason = strings.Replace(t.reason, old, t.describe(), 1)
	return t
}

// isBetterThan takes a table that the source declares, and one that only its texts show.
func (t *table) isBetterThan(found *table) bool {
	if found.confidence < sure {
		return t.confidence >= found.confidence
	}
	endsBefore := t.end <= found.start()
	return t.confidence >= sure && (endsBefore || (t.hasText() && 10*t.usedBytes() >= 9*found.usedBytes()))
}

func (t *table) usedBytes() int { return len(t.usedSlots()) * t.shape.size }

// seedRows is how many a table starts from whose size is known.
const seedRows = 24

// plainSeed returns the first rows of a size from an offset on, if there are enough. It has no fields yet.
func (s *search) plainSeed(at, size int, room span) *table {
	seed := &table{file: s.file, shape: shape{size: size}, fields: []record.Field{{Type: record.Bytes, Size: size}}}
	end := min(room.end, at+reach)
	if s.isBlocks() && minRows*size <= forthBlock-at%forthBlock {
		end = min(end, at-at%forthBlock+forthBlock)
	}
	for ; at+size <= end && len(seed.slots) < seedRows; at += size {
		isHeader := len(seed.slots) == 0 && seed.isHeader(seed.row(at)) && size >= maxCountAt
		if !isBlank(seed.row(at)) && !isHeader {
			seed.slots = append(seed.slots, at)
		}
	}
	if len(seed.slots) < minCounted {
		return nil
	}
	seed.rows = seed.rowsAt(seed.slots)
	seed.gain = seed.regularity()
	return seed
}

// plainTable returns the table that grows from such a seed, which may be nil.
func (s *search) plainTable(seed *table, room span) *table {
	if seed == nil {
		return nil
	}
	t := seed.grow(s.file, 0, room)
	if t != nil && len(t.rows) > seedRows { // more rows show better what they have in common
		t = t.grow(s.file, 0, room)
	}
	if t == nil || len(t.rows) < minCounted {
		return nil
	}
	t.findCount(room.start, s.opts.Order)
	t.gain = t.regularity()
	return t
}

// countedAt finds a table with no text by its record 0, which holds only the count.
func (s *search) countedAt(at int, room span) (best *table) {
	const cell, leastRegularity = 2, 0.1
	head := s.data[at:min(at+maxCountedRecord+1, room.end)]
	if !s.isBlocks() || at%forthBlock != 0 || len(head) <= cell || isBlank(head[:cell]) {
		return nil
	}
	blank := len(head) - len(bytes.TrimLeft(head[cell:], "\x00 "))
	for size := max(blank-maxCountAt, 3*cell); size <= min(blank, maxCountedRecord); size++ {
		seed := s.plainSeed(at, size, room)
		if seed == nil || seed.gain <= 0 {
			continue
		}
		t := s.plainTable(seed, room)
		if t == nil || t.stored == nil || t.count < manyRows || !isBlank(s.data[t.end:min(t.end+size, room.end)]) {
			continue
		}
		if t.gain >= leastRegularity && (best == nil || t.gain > best.gain) {
			best = t
		}
	}
	if best != nil {
		if countWords(bytes.Join(best.rows, nil)) >= len(best.rows)/2 {
			best.findTexts()
			best.dropBrokenTexts(best.slots)
		}
		best.confidence, best.reason = 0.85, best.describe()
		best.doubt(best.shareOfWordsInFields() < 0.9 && best.hasText(), 0.6, "but some words lie outside their fields")
		best.doubtTexts()
	}
	return best
}
