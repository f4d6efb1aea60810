package guessed

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file looks for tables anywhere in a file.

const (
	// maxAttempts bounds the places at which a table is looked for in vain.
	maxAttempts = 12
	// maxFailures bounds the readings that are tried for one table, and maxTables those that are taken in a file.
	maxFailures, maxTables = 80, 32
	// minRows make a table, and manyRows show its pattern.
	minRows, manyRows = 3, 8
	// maxCountedRecord is the size of the largest record that only a stored count shows.
	maxCountedRecord = 256
)

// A search holds what is known of one file.
type search struct {
	file
	opts       Options
	roles      []role
	hasProgram bool

	tables             []*table // in the order of the file
	heaps              []span   // with the texts that they refer to
	attempts           int      // the places at which texts have been looked for
	failures, readings int      // the tables and the references that have been tried for the next table
}

func newSearch(data []byte, opts Options) *search {
	s := &search{file: file{data: withBlanks(data), original: data, size: cmp.Or(opts.Size, int64(len(data)))}, opts: opts}
	code := 0
	for block := range slices.Chunk(s.data, forthBlock) {
		s.roles = append(s.roles, roleOf(block))
		code += bit(s.roles[len(s.roles)-1] == codeBlock)
	}
	// A message or a comment in a record may look like source too.
	const blocksForEachOfCode = 100
	first := slices.IndexFunc(s.roles, func(r role) bool { return r != emptyBlock })
	s.hasProgram = code > 0 && !opts.isGiven() && ((s.isBlocks() && s.isWhole()) || s.roles[first] == codeBlock) && blocksForEachOfCode*code >= len(s.roles)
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
	var doubtful *table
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
		doubtful, misses = cmp.Or(doubtful, t), misses+bit(t == nil || t.doubts > 0)
	}
	if s.tables == nil && doubtful != nil && doubtful.start() == 0 && !s.hasProgram {
		s.add(doubtful)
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
	isEditedScreen := s.roles[block] == proseBlock && sniff.HasStamp(s.data[block*forthBlock:])
	if isEditedScreen || (block > 1 && (!s.isWhole() || sniff.MayBeCOM(s.data))) {
		return false
	}
	return block <= last && (misses < firstMisses || block == last/2 || block > last-lastBlocks)
}

// add gives t its count, the names of its fields and its texts elsewhere.
func (s *search) add(t *table) {
	followsProgram := !s.opts.HasOffset && t.offset > forthBlock && sniff.MayBeCOM(s.data[:t.offset])
	t.doubt(followsProgram, fatal, "but they follow what looks like a program")
	t.findCount(s.roomAround(t.offset).start, s.opts.Order)
	s.nameFields(t)
	s.failures = 0
	s.tables = append(s.tables, t)
	slices.SortFunc(s.tables, func(a, b *table) int { return cmp.Compare(a.offset, b.offset) })
	if !t.isChain && t.doubts < grave {
		s.findReferences(t)
	}
}

// tableAt returns the best table that has rows in the block of at, or nil.
func (s *search) tableAt(at int, room span, isInsideData bool) *table {
	t := s.textsAt(at, room)
	if (isInsideData && !s.hasProgram) || !s.isWhole() {
		return t
	}
	for _, find := range []func(int, span) *table{s.chainAt, s.addressesAt, s.countedAt} {
		if t == nil || t.doubts > 0 {
			t = cmp.Or(find(at, room), t)
		}
	}
	return t
}

// addGiven finds the table of the size or the start that the caller gives. With a size it takes any bytes for one.
func (s *search) addGiven() {
	t := s.textsAt(s.opts.Offset, span{s.opts.Offset, len(s.data)})
	if t != nil && s.opts.HasOffset && t.start() != s.opts.Offset {
		t = s.newTable(t.Grid, s.opts.Offset)
	} else if t == nil && s.opts.Record > 0 {
		t = s.newTable(sized(s.opts.Record), s.opts.Offset)
	}
	if t != nil {
		t.dropBrokenTexts()
		t.judge()
		s.add(t)
	}
}
