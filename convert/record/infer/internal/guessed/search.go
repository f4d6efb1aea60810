package guessed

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
	// maxAttempts bounds the places at which a table is looked for in vain.
	maxAttempts = 12
	// maxCandidates bounds the readings that are tried at one place, and maxTables those that are taken in a file.
	maxCandidates, maxTables = 60, 32
	// A size is given up that has made no table at maxFailedOffsets, and any once maxFailedCandidates have not, one after another.
	maxFailedOffsets, maxFailedCandidates = 2, 60
	// minRows make a table, and manyRows show its pattern.
	minRows, manyRows = 3, 8
	// maxCountedRecord is the size of the largest record that only a stored count shows.
	maxCountedRecord = 256
)

// windowSizes are those of the stretches from which the size of a record is told.
// The last is for a few rows that other data follows.
var windowSizes = []int{forthBlock, 4 * forthBlock, 16 * forthBlock, forthBlock / 4}

// A search holds what is known of one file.
type search struct {
	file
	opts       Options
	roles      []role
	hasProgram bool

	tables               []*table // in the order of the file
	heaps                []span   // with the texts that they refer to
	candidates, readings int      // the tables tried at this place, and the references in all
	failedCandidates     int
	triedSizes           map[int]bool // at this place
	failedOffsets        map[int]int  // by the size
}

func newSearch(f file, opts Options) *search {
	s := &search{file: f, opts: opts, failedOffsets: make(map[int]int)}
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
	for i := range s.roles {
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
		t := s.tableAt(at, room, misses > 1)
		if t != nil && t.doubts < grave {
			t.doubt(s.goesOnWith(t), slight, "but they may be one table with those before")
			s.add(t)
		}
		misses += bit(t == nil || t.doubts > 0)
	}
}

// goesOnWith reports whether t is like a table before it, and nothing says that they are two.
func (s *search) goesOnWith(t *table) bool {
	return t.stored == nil && slices.ContainsFunc(s.tables, func(other *table) bool {
		isAlike := other.Size == t.Size || other.Size == forthBlock
		return isAlike && (t.offset%forthBlock != 0 || t.offset < other.end+t.Size)
	})
}

// isWorthTrying takes the numbers of a block and of the last one that holds anything, and how many have been tried in vain. Among screens each
// block of data counts. Any other file must be mostly tables, or end in one.
func (s *search) isWorthTrying(block, last, misses int) bool {
	const firstMisses, lastBlocks = 2, 2
	if s.hasProgram {
		return s.roles[block] == dataBlock && misses < maxAttempts
	}
	return block <= last && (misses < firstMisses || block == last/2 || block > last-lastBlocks)
}

// add gives t its count, the names of its fields and its texts elsewhere.
func (s *search) add(t *table) {
	followsProgram := !s.opts.HasOffset && t.offset > forthBlock && sniff.MayBeCOM(s.data[:t.offset])
	t.doubt(followsProgram, fatal, "but they follow what looks like a program")
	uncounted := t.describe()
	t.findCount(s.roomAround(t.offset).start, s.opts.Order)
	t.reason = strings.Replace(t.reason, uncounted, t.describe(), 1)
	s.nameFields(t)
	s.tables = append(s.tables, t)
	slices.SortFunc(s.tables, func(a, b *table) int { return cmp.Compare(a.offset, b.offset) })
	if !t.varies() && t.doubts < grave {
		s.findReferences(t)
	}
}

// tableAt returns the best table that has rows in the block of at, or nil.
func (s *search) tableAt(at int, room span, isInsideData bool) *table {
	near := span{max(room.start, at-reach), min(room.end, at+reach)}
	t := s.extend(s.textsAt(at, near), near, room)
	if isInsideData && !s.hasProgram {
		return t
	}
	for _, find := range []func(int, span) *table{s.chainAt, s.addressesAt, s.countedAt} {
		if t == nil || t.doubts > 0 {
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
	return s.finish(grown, room)
}

func (t *table) usedBytes() int { return len(t.usedSlots()) * t.Size }

// firstRows is how many a table starts from whose size is known.
const firstRows = 24

// firstRowsAt returns the first rows of a size from an offset on, if there are enough. It has no fields yet.
func (s *search) firstRowsAt(at, size int, room span) *table {
	candidate := &table{file: s.file, shape: sized(size), fields: []record.Field{{Type: record.Bytes, Size: size}}}
	end := min(room.end, at+reach)
	if s.isBlocks() && minRows*size <= forthBlock-at%forthBlock {
		end = min(end, at-at%forthBlock+forthBlock)
	}
	for ; at+size <= end && len(candidate.slots) < firstRows; at += size {
		isHeader := len(candidate.slots) == 0 && candidate.isHeader(candidate.row(at)) && size >= maxCountAt
		if !IsBlank(candidate.row(at)) && !isHeader {
			candidate.slots = append(candidate.slots, at)
		}
	}
	if len(candidate.slots) < minCounted {
		return nil
	}
	candidate.rows = candidate.rowsAt(candidate.slots)
	candidate.gain = candidate.regularity()
	return candidate
}

// plainTable returns the table that grows from such a candidate, which may be nil.
func (s *search) plainTable(candidate *table, room span) *table {
	if candidate == nil {
		return nil
	}
	t := candidate.grow(s.file, 0, room)
	if t != nil && len(t.rows) > firstRows { // more rows show better what they have in common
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
	const leastRegularity = 0.1
	head := s.data[at:min(at+maxCountedRecord+1, room.end)]
	if !s.isBlocks() || at%forthBlock != 0 || len(head) <= cell || IsBlank(head[:cell]) {
		return nil
	}
	blank := len(head) - len(bytes.TrimLeft(head[cell:], "\x00 "))
	for size := max(blank-maxCountAt, 3*cell); size <= min(blank, maxCountedRecord); size++ {
		candidate := s.firstRowsAt(at, size, room)
		if candidate == nil || candidate.gain <= 0 {
			continue
		}
		t := s.plainTable(candidate, room)
		if t == nil || t.stored == nil || t.count < manyRows || !IsBlank(s.data[t.end:min(t.end+size, room.end)]) {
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
		best.doubts, best.reason = 0, best.describe()
		best.doubt(best.shareOfWordsInFields() < 0.9 && best.hasText(), grave, "but some words lie outside their fields")
		best.doubtTexts()
	}
	return best
}
