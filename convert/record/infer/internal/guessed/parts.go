package guessed

import (
	"math"
	"slices"
)

// This file tells the rows that are only parts of a record. They differ by turns.

const byTurns = "but they differ by turns, like the parts of larger ones"

// parts returns of how many rows a record is made, if the rows clearly differ by turns, and otherwise 1.
func (t *table) parts() int {
	const mostParts, leastRounds = 4, 5
	slots := t.usedRun()
	traits := t.traits(slots)
	for parts := 2; parts <= mostParts && len(slots) > (leastRounds-1)*parts; parts++ {
		// The more columns and parts there are, the more bits some column saves by chance.
		// And in many rows, a number that counts them saves some too.
		byChance := max(8+3*float64(parts), float64(len(slots))/8)
		for i, kinds := range traits {
			if saved, _ := bitsByTurns(kinds, parts); saved >= byChance || (i == 0 && saved >= byChance/2) {
				return parts
			}
		}
	}
	return 1
}

// mayBeParts reports whether some rows, too few for [table.parts], differ by turns without exception.
func (t *table) mayBeParts() bool {
	const mostParts, leastRounds, fewRows, leastBits = 3, 4, 24, 8
	slots := t.usedRun()
	for parts := 2; parts <= mostParts && len(slots) >= leastRounds*parts && len(slots) <= fewRows; parts++ {
		for _, kinds := range t.traits(slots) {
			if saved, all := bitsByTurns(kinds, parts); all >= leastBits && saved >= 0.99*all {
				return true
			}
		}
	}
	return false
}

// usedRun returns the slots from the first used one to the last, or as many as are enough.
func (t *table) usedRun() []int {
	used := t.usedSlots()
	if len(used) == 0 || t.varies() {
		return nil
	}
	first := slices.Index(t.slots, used[0])
	return t.slots[first:min(slices.Index(t.slots, used[len(used)-1])+1, first+maxRows)]
}

// traits returns the kind of each slot by each way to tell rows apart: whether one is used, whether it has several
// words, as a name has and a town has not, and the kind of each of its bytes in which they differ.
func (t *table) traits(slots []int) [][]coarseKind {
	used, wordy := make([]coarseKind, len(slots)), make([]coarseKind, len(slots))
	for i, at := range slots {
		used[i] = coarseKind(bit(IsBlank(t.row(at))))
		wordy[i] = coarseKind(bit(hasSeveralWords(t.row(at)[1:])))
	}
	traits := [][]coarseKind{used, wordy}
	kinds := make([]coarseKind, len(slots))
	for column := range t.Size {
		differ := false
		for i, at := range slots {
			kinds[i] = coarseOf(t.data[at+column])
			differ = differ || kinds[i] != kinds[0]
		}
		if differ {
			traits = append(traits, slices.Clone(kinds))
		}
	}
	return traits
}

func hasSeveralWords(text []byte) bool {
	words := 0
	for i, c := range text {
		if c > ' ' && (i == 0 || text[i-1] <= ' ') {
			words++
		}
	}
	return words > 1
}

// bitsByTurns returns the bits that are saved in telling the kind of each slot if its turn among the parts is
// known, and those that it takes otherwise.
func bitsByTurns(kinds []coarseKind, parts int) (saved, all float64) {
	entropy := func(counts [coarseKinds]float64) (bits float64) {
		for _, n := range counts {
			if n > 0 {
				bits += n * math.Log2((counts[0]+counts[1]+counts[2])/n)
			}
		}
		return bits
	}
	var sums [coarseKinds]float64
	counts := make([][coarseKinds]float64, parts)
	for i, kind := range kinds {
		counts[i%parts][kind]++
		sums[kind]++
	}
	all = entropy(sums)
	saved = all
	for _, c := range counts {
		saved -= entropy(c)
	}
	return saved, all
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
