package guessed

import (
	"bytes"
	"cmp"
	"slices"
)

// This file tells the rows that are only parts of a record, or several records.

// rightUnit returns t, or the table of a multiple or a part of its record. Texts at even distances make
// a part look like the whole, and a number that alternates makes two records look like one.
func (t *table) rightUnit() *table {
	withSize := func(size int) *table {
		grid := t.Grid
		if grid.Size = size; size > cmp.Or(grid.Block, MaxRecord) {
			return nil
		}
		return t.newTable(grid, t.offset)
	}
	if parts := t.parts(); parts > 1 {
		return cmp.Or(withSize(parts*t.Size), t)
	}
	for size := minRecord; size <= t.Size/2; size++ {
		if t.Size%size != 0 || (!t.repeatsEvery(size) && !t.isCheaperBy(size)) {
			continue
		}
		part := withSize(size)
		if part != nil && 10*part.textBytes()*(t.Size/size) >= 7*t.textBytes() && part.parts() == 1 && !part.cutsWords() {
			return part
		}
	}
	return t
}

// repeatsEvery reports whether each part of that size has texts at the same places.
func (t *table) repeatsEvery(size int) bool {
	starts := make(map[int]int)
	for _, f := range t.fields {
		if isTextField(f) {
			starts[f.Offset%size]++
		}
	}
	for _, n := range starts {
		if n != t.Size/size {
			return false
		}
	}
	return true
}

// isCheaperBy reports whether the rows of t are more regular in pieces of the given size.
func (t *table) isCheaperBy(size int) bool {
	rows := bytes.Join(t.rows[:min(len(t.rows), max(sampleSize/4/t.Size, manyRows))], nil)
	return columnCost(rows, sized(size)) < columnCost(rows, sized(t.Size))
}

// parts returns of how many rows a record is made, if the kinds of byte in some column clearly differ by turns.
func (t *table) parts() int {
	const mostParts, leastRounds = 4, 5
	used := t.usedSlots()
	if len(used) == 0 {
		return 1
	}
	slots := t.slots[slices.Index(t.slots, used[0]) : slices.Index(t.slots, used[len(used)-1])+1]
	slots = slots[:min(len(slots), maxRows)]
	for parts := 2; parts <= mostParts && len(slots) > (leastRounds-1)*parts; parts++ {
		// The more columns and parts there are, the more bits some column saves by chance.
		// And in many rows, a number that counts them saves some too.
		byChance := max(8+3*float64(parts), float64(len(slots))/8)
		for column := range t.Size {
			var all [coarseKinds]int32
			var byTurn [mostParts][coarseKinds]int32
			for i, at := range slots {
				all[coarseKindOf[t.data[at+column]]]++
				byTurn[i%parts][coarseKindOf[t.data[at+column]]]++
			}
			saved := entropy(all[:])
			for _, counts := range byTurn {
				saved -= entropy(counts[:])
			}
			if saved >= byChance {
				return parts
			}
		}
	}
	return 1
}
