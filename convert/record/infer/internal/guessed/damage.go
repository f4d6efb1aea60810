package guessed

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// This file keeps damage out of a layout. The search would explain it: a lost byte as a header or as loose
// fields, and a bad count as flags or as binary data. So we repair a copy, and search that.

// despiteDamage returns the store of a repaired copy of data, or s if nothing needs repair.
func (s *Store) despiteDamage(data []byte, search func(repaired []byte) *Store) *Store {
	if at, distance := s.findShift(data); distance != 0 {
		return s.withoutShift(data, at, distance, search)
	}
	var counts []int
	for _, t := range s.Tables {
		counts = append(counts, t.badCounts(data)...)
	}
	if counts == nil {
		return s
	}
	repaired := bytes.Clone(data)
	for _, at := range counts {
		repaired[at] = 0
	}
	if other := search(repaired); other != nil && other.Doubts <= s.Doubts && other.hasCountAt(counts[0]) {
		return other
	}
	return s
}

func (s *Store) withoutShift(data []byte, at, distance int, search func([]byte) *Store) *Store {
	size := s.Tables[0].Layout.Size()
	warning := fmt.Sprintf("near offset %d, %s added", at, fault.Count(distance, "byte"))
	if distance < 0 {
		warning = fmt.Sprintf("near offset %d, %s lost", at, fault.Count(-distance, "byte"))
	}
	warning += "; the records behind that are out of step"
	other := search(slices.Concat(data[:at-size], data[min(at+size+distance, len(data)):]))
	isBounded := func(s record.Setting) bool { return s.Name == "count" || s.Name == "length" || s.Name == "block" }
	if other == nil || !other.IsPlain || other.Tables[0].Size != size || slices.ContainsFunc(other.Tables[0].Layout.Settings(), isBounded) {
		s.Doubts, s.Reason = max(s.Doubts, grave), s.Reason+", but "+warning
		return s
	}
	other.Warning = warning
	return other
}

// findShift looks for a place behind which the fields of a lone table start in other columns than before. A file
// of whole blocks has lost and gained no byte.
func (s *Store) findShift(data []byte) (at, distance int) {
	const mostBytes, mostPlaces = 16, 1000
	t := s.Tables[0]
	size := t.Layout.Size()
	skipsBlockEnds := t.Block > 0 && (t.Phase == 0 || len(data) > 2*t.Block)
	isInStep := t.Offset == 0 && int(t.Count)*size == len(data)
	if isInStep || len(s.Tables) > 1 || s.Screens != nil || len(data)%forthBlock == 0 || skipsBlockEnds || t.Layout.Varies() || t.Layout.HasReferences() {
		return 0, 0
	}
	before, after := make([]float64, size), make([]float64, size)
	countFieldStarts(after, data, 0, len(data), 1)
	step, best := size*(1+len(data)/size/mostPlaces), 0.0
	for end := step; end < len(data); end += step {
		countFieldStarts(before, data, end-step, end, 1)
		countFieldStarts(after, data, end-step, end, -1)
		// How alike the two sides are, from 0 to 1. One record alone on a side shows no columns.
		scale, inStep := math.Sqrt(overlap(before, before, 0)*overlap(after, after, 0)), overlap(before, after, 0)
		if slices.Max(before) < 2 || slices.Max(after) < 2 || 4*inStep > scale {
			continue
		}
		for d := -min(mostBytes, size/2); d <= min(mostBytes, (size-1)/2); d++ {
			if likeness := (overlap(before, after, d) - inStep) / scale; likeness > max(best, 0.7) {
				best, at, distance = likeness, end, d
			}
		}
	}
	return at, distance
}

// countFieldStarts adds weight to the column of each byte that follows padding, from start up to end.
func countFieldStarts(columns []float64, data []byte, start, end int, weight float64) {
	for at := max(start, 2); at < end; at++ {
		if isPadding(data[at-1]) && data[at-2] == data[at-1] && !isPadding(data[at]) {
			columns[at%len(columns)] += weight
		}
	}
}

// overlap returns the scalar product of a, and of b moved back by so many columns.
func overlap(a, b []float64, distance int) (sum float64) {
	for column, n := range a {
		sum += n * b[(column+distance+len(b))%len(b)]
	}
	return sum
}

// badCounts returns the offsets of the bytes that cannot be counts, in a column that has one in nearly all records.
func (t *Table) badCounts(data []byte) (offsets []int) {
	const leastRecords, recordsForBadOne = 8, 100
	size := t.Layout.Size()
	rows := slices.DeleteFunc(slices.Clone(t.Slots), func(at int) bool { return t.Layout.Unused(data[at:][:size]) })
	if strings.Contains(t.Reason, moreOutside) && len(rows) > 0 {
		// The table may start or end where it does because the record next to it is damaged.
		next := []int{rows[0] - size, rows[len(rows)-1] + size}
		rows = append(rows, slices.DeleteFunc(next, func(at int) bool { return at < 0 || at+size > len(data) })...)
	}
	for column := 0; column < size-2 && len(rows) >= leastRecords && !t.Layout.Varies(); column++ {
		var bad []int
		var lengths uint64
		unclean, most := 0, 1+len(rows)/recordsForBadOne
		for i := 0; i < len(rows) && len(bad) <= most; i++ {
			slot := data[rows[i]+column : rows[i]+size]
			fits, isClean := countFits(slot, 0xFF)
			if !fits {
				bad = append(bad, rows[i])
			} else if lengths |= 1 << (slot[0] % 64); !isClean {
				unclean++
			}
		}
		if len(bad) > most || bits.OnesCount64(lengths>>2) < 2 {
			continue
		}
		for _, row := range bad {
			if !hasFlagInCount(data[row+column:row+size], 2*unclean < len(rows)) {
				offsets = append(offsets, row+column)
			}
		}
	}
	return offsets
}

// countFits reports whether slot starts with a counted text, and whether padding follows that.
func countFits(slot []byte, mask byte) (fits, isClean bool) {
	end := 1 + int(slot[0]&mask)
	if end > len(slot) || !allText(slot[1:end]) || (end > 1 && slot[end-1] == ' ') {
		return false, false
	}
	return true, end == len(slot) || isPadding(slot[end])
}

// hasFlagInCount reports whether a count fits without its upper bits, as well as those of the other records do.
func hasFlagInCount(slot []byte, mustBeClean bool) bool {
	return slices.ContainsFunc([]byte{0x7F, 0x3F, 0x1F}, func(mask byte) bool {
		fits, isClean := countFits(slot, mask)
		return fits && (isClean || !mustBeClean)
	})
}

// hasCountAt reports whether a counted field starts at an offset of the file.
func (s *Store) hasCountAt(offset int) bool {
	for _, t := range s.Tables {
		for _, at := range t.Slots {
			if slices.ContainsFunc(t.Fields, func(f record.Field) bool { return f.Type == record.Counted && at+f.Offset == offset }) {
				return true
			}
		}
	}
	return false
}
