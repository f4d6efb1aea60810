package guessed

import (
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds where a table starts and ends, given some of its rows.

// A span is some bytes of a file.
type span struct{ start, end int }

// The coarse kinds of byte. The high byte of a small number is low, whatever its sign.
const lowByte, blankByte, otherByte, coarseKinds = 0, 1, 2, 3

var coarseKindOf = func() (kinds [256]int) {
	for c := ' '; c < 0xFF; c++ {
		kinds[c] = otherByte
	}
	kinds[' '] = blankByte
	return kinds
}()

const (
	// A usual row has a fit of 1, and one of good or more is surely of the table. Once the sum of the fits has fallen by
	// maxFall, the table has ended.
	good, barely, maxFall = 0.5, 0.05, 10
	// longestGap is how many bytes may lie between two rows that are used.
	longestGap = 64 << 10
)

// A grower judges rows by those of a table.
type grower struct {
	*table
	room span // that the table may take
	// odds has the bits by which a kind of byte is likelier in a column than anywhere in a row, after each kind.
	odds     [][coarseKinds][coarseKinds]float64
	usual    float64 // their sum in a row
	hasWords bool    // in most rows
}

func newGrower(t *table, room span) *grower {
	g := &grower{table: t, room: room, odds: make([][coarseKinds][coarseKinds]float64, t.Size), usual: 1}
	g.hasWords = t.share(func(row []byte) bool { return countWords(row) > 0 }) > half
	all := [coarseKinds][coarseKinds]float64{{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}
	for _, row := range t.rows {
		before := lowByte
		for column, c := range row {
			g.odds[column][before][coarseKindOf[c]]++
			all[before][coarseKindOf[c]]++
			before = coarseKindOf[c]
		}
	}
	for column := range g.odds {
		for before, counts := range g.odds[column] {
			if counts == [coarseKinds]float64{} {
				continue
			}
			for kind, n := range counts {
				anywhere := all[before][kind] / (all[before][0] + all[before][1] + all[before][2])
				odds := math.Log2((n/anywhere + 1) / (counts[0] + counts[1] + counts[2] + 1))
				g.odds[column][before][kind], g.usual = odds, g.usual+odds*n/float64(len(t.rows))
			}
		}
	}
	return g
}

// fit is above 0 for a row that is like the others, and 0 for an unused one.
func (g *grower) fit(at int) float64 {
	row := g.row(at)
	if sniff.AllOf(row, row[0]) && IsBlank(row) {
		return 0
	}
	bits, before := 0.0, lowByte
	for column, c := range row {
		bits, before = bits+g.odds[column][before][coarseKindOf[c]], coarseKindOf[c]
	}
	fit := max(min(bits/g.usual, 1), -1) - 0.2
	hasCount := false
	for i := range g.fields {
		hasCount = hasCount || (g.fields[i].Type == record.Counted && countOf(&g.fields[i], row) > 2)
	}
	switch {
	case !g.agrees(row):
		return fit - 1.5
	case hasCount: // a count seldom fits by chance, whatever old characters follow its text
		return max(fit, barely)
	case g.hasWords && asciiLetters.Count(row) < 2: // small numbers look like padding
		return min(fit, -barely)
	}
	return fit
}

// follow returns the slots that step leads to from at, as far as they are best, and the sum of their fits.
func (g *grower) follow(at int, step func(int) int) (slots []int, best float64) {
	sum, kept := 0.0, 0
	for at = step(at); at >= g.room.start && at+g.Size <= g.room.end && sum > best-maxFall && (len(slots)-kept)*g.Size < longestGap; at = step(at) {
		slots, sum = append(slots, at), sum+g.fit(at)
		if sum > best {
			best, kept = sum, len(slots)
		}
	}
	// A few odd rows may be its last, if nothing follows them.
	const fewRows, odd = 4, -1.2
	for n := kept; n < min(len(slots), kept+fewRows) && g.fit(slots[n]) > odd && g.fit(slots[n]) != 0; n++ {
		if n+1 == len(slots) || g.fit(slots[n+1]) == 0 {
			return slots[:n+1], best
		}
	}
	return slots[:kept], best
}

// before returns the slot before that at, or -1.
func (g *grower) before(s Grid, at int) int {
	inBlock := s.Block - s.restOfBlock(at)
	switch {
	case s.Block == 0 || inBlock >= s.Size:
		return at - s.Size
	case inBlock > 0:
		return -1
	}
	// A table may start in the middle of its first block.
	best := at - s.Block%s.Size - s.Size
	if best < g.room.start {
		return best
	}
	bestFit := g.fit(best)
	for other := max(at-2*s.Size+1, g.room.start); other <= at-s.Size && bestFit != 0 && bestFit < good; other++ {
		if fit := g.fit(other); fit > bestFit+0.3 {
			best, bestFit = other, fit
		}
	}
	return best
}

// walk returns the slots of a grid around one, and the sum of their fits.
func (g *grower) walk(s Grid, anchor int) (slots []int, sum float64) {
	slots, back := g.follow(anchor, func(at int) int { return g.before(s, at) })
	slices.Reverse(slots)
	after, ahead := g.follow(anchor, func(at int) int { return s.Align(at + s.Size) })
	return slices.Concat(slots, []int{anchor}, after), back + ahead + g.fit(anchor)
}

// gridsFrom returns the ways in which records may skip the ends of blocks, if those in a row lie from start to end.
func (g *grower) gridsFrom(start, end int) (grids []Grid) {
	const mostGrids = 4
	size := g.Size
	if size >= forthBlock || forthBlock%size == 0 || len(g.data) < forthBlock {
		return nil
	}
	grids = []Grid{{Size: size, Block: forthBlock}}
	for next := end + 1; next < end+size && next+size <= g.room.end && len(grids) < mostGrids; next++ {
		if g.agrees(g.row(next)) && g.fit(next) > good {
			grids = append(grids, Grid{Size: size, Block: forthBlock, Phase: next % forthBlock})
		}
	}
	// A row that is out of step can pass for good, so try each blank gap of the right size too.
	gap := forthBlock % size
	for at := start + size; at < start+forthBlock && at+gap+size <= g.room.end; at += size {
		if IsBlank(g.data[at:at+gap]) && !IsBlank(g.row(at+gap)) {
			grids = append(grids, Grid{Size: size, Block: forthBlock, Phase: (at + gap) % forthBlock})
		}
	}
	return grids
}

// grow returns the table that has the rows of t, which lie in f from shift on, and all within room that are
// like them. Its fields are those of t.
func (t *table) grow(f file, shift int, room span) *table {
	grown := &table{file: f, Grid: sized(t.Size), rows: t.rows, fields: t.fields}
	g := newGrower(grown, room)
	first := slices.IndexFunc(t.slots, func(at int) bool { return g.fit(at+shift) > good })
	if first < 0 {
		return nil
	}
	anchor := t.slots[first] + shift
	slots, best := g.walk(grown.Grid, anchor)
	steady := slots[len(slots)-1] // the last row before the first odd one
	if odd := slices.IndexFunc(slots, func(at int) bool { return at > anchor && g.fit(at) < good }); odd > 0 {
		steady = slots[odd-1]
	}
	for _, s := range g.gridsFrom(anchor, steady+t.Size) {
		if s.Align(anchor) != anchor {
			continue
		}
		// Forth has its blocks in buffers that lie apart, so a record that crosses one is the exception.
		margin := 1.0
		if s.Phase == 0 && f.isBlocks() {
			margin = -0.01
		}
		others, sum := g.walk(s, anchor)
		// The odds may come from a row that is out of step. Where they hardly tell, the columns do.
		isClose := s.Phase > 0 && sum > best-2 && len(others) <= len(slots)
		if sum > best+margin || (isClose && g.savingAt(others) > g.savingAt(slots)) {
			grown.Grid, slots, best = s, others, sum
		}
	}
	grown.setSlots(g.withBlankStart(slots), func(at int) bool { return g.fit(at) > 0 })
	return grown
}

// savingAt returns the saving of a table that has the given slots.
func (g *grower) savingAt(slots []int) float64 {
	other := *g.table
	other.slots = slots
	return other.saving()
}

// withBlankStart adds the unused slots before the first, if they reach to the start of a block, or to its record 0.
func (g *grower) withBlankStart(slots []int) []int {
	if slots[0]%forthBlock == 0 && !IsBlank(g.data[max(slots[0]-forthBlock, 0):slots[0]]) { // that block is a header
		return slots
	}
	var blanks []int
	start := max(g.room.start, slots[0]/forthBlock*forthBlock*bit(g.room.start > 0)) // an empty block before it may be another's
	for at := g.before(g.Grid, slots[0]); at >= start && g.fit(at) == 0; at = g.before(g.Grid, at) {
		blanks = append(blanks, at)
	}
	if len(blanks) == 0 || !slices.Contains([]int{0, g.Size}, blanks[len(blanks)-1]%forthBlock) {
		return slots
	}
	slices.Reverse(blanks)
	return append(blanks, slots...)
}

// setSlots takes the offsets of all records, and a test for those that are good.
func (t *table) setSlots(slots []int, isGood func(at int) bool) {
	t.slots, t.offset, t.count, t.end = slots, slots[0], len(slots), slots[len(slots)-1]+t.Size
	t.rows = t.rowsAt(slices.DeleteFunc(slices.Clone(slots), func(at int) bool { return !isGood(at) }))
}

// rowsAt returns some of the rows at the given offsets, from all over.
func (t *table) rowsAt(slots []int) (rows [][]byte) {
	step := max(len(slots)/max(min(maxRows, 4*sampleSize/max(t.Size, 1)), 2), 1)
	rows = slices.Grow(rows, (len(slots)+step-1)/step)
	for i := 0; i < len(slots); i += step {
		rows = append(rows, t.row(slots[i]))
	}
	return rows
}

func (t *table) row(at int) []byte { return t.data[at:][:t.Size] }

// smallRecord is the size up to which any bytes are likely values.
const smallRecord = 4

// usedSlots returns the offsets of the records that hold something.
func (t *table) usedSlots() []int {
	return slices.DeleteFunc(slices.Clone(t.slots), func(at int) bool { return t.Size > smallRecord && IsBlank(t.row(at)) })
}

// hasRowsOutside reports whether the bytes of room just before t or after it have a row that is just like its own.
func (t *table) hasRowsOutside(room span) bool {
	g, size := newGrower(t, room), t.Size
	for _, near := range []span{{max(room.start, t.offset-2*size), t.offset}, {t.end, min(room.end, t.end+2*size)}} {
		for at := near.start; at+size <= near.end; at++ {
			if t.agrees(t.row(at)) && g.fit(at) > 0.7 && countWords(t.row(at)) > 0 {
				return true
			}
		}
	}
	return false
}
