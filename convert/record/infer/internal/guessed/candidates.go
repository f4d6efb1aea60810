package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file finds a table at one place by its texts: from a few rows, which then grow.

// windowSizes are those of the stretches from which the size of a record is told. The first is only for the start of a
// file, and the last for a few rows that other data follows.
var windowSizes = []int{sampleSize, forthBlock, 4 * forthBlock, 16 * forthBlock, forthBlock / 4}

// textsAt returns the best table that has rows in the block of at, by the texts that line up in it.
func (s *search) textsAt(at int, room span) (best *table) {
	blockEnd := min(at-at%forthBlock+forthBlock, room.end)
	if countWords(s.data[at:blockEnd]) == 0 && s.isBlocks() && !s.opts.isGiven() { // as a header has none
		return nil
	}
	isFirst := s.attempts == 0 && !s.hasProgram
	s.attempts++
	// Other data may stand before it in its block, and then the next shows better where a record starts.
	for _, from := range slices.Compact([]int{at, at + firstWord(s.data[at:blockEnd]), blockEnd}) {
		tried := make(map[int]bool)
		for _, size := range windowSizes {
			window := span{from, min(from+size, room.end)}
			data := s.data[window.start:window.end]
			isStart := size == sampleSize && from == at && isFirst
			mayHaveRows := isStart && (len(data) <= 4*forthBlock || s.opts.isGiven() || hasNaturalTexts(data))
			if tried[len(data)] || s.failures >= maxFailures || !(mayHaveRows || (size != sampleSize && !sniff.IsForth(data) && hasEvenlySpacedText(data) && hasLanguage(data))) {
				continue
			}
			tried[len(data)] = true
			best = s.bestIn(window, room, blockEnd, best)
			if best != nil && best.doubts == 0 && !isStart {
				return s.extend(best, room)
			}
		}
	}
	return s.extend(best, room)
}

// bestIn returns best, or a better table that grows from the rows in a window, and starts before an offset.
func (s *search) bestIn(window, room span, before int, best *table) *table {
	data := s.data[window.start:window.end]
	var grown []*table
	for _, grid := range findGrids(data, s.size-int64(window.start), s.opts.Record) {
		near := span{max(room.start, window.start-reach), min(room.end, window.start+max(reach, manyRows*grid.Size))}
		rows := file{data: data[:min(len(data), near.end-window.start)]}
		if len(data) < forthBlock && window.end < room.end {
			rows.data = data[:min(len(data), minNumberRows*grid.Size)]
		}
		for _, start := range s.startsIn(rows, grid, window.start) {
			isMultiple := best != nil && best.doubts == 0 && grid.Size > best.Size && grid.Size%best.Size == 0
			if s.failures++; s.failures > maxFailures || isMultiple {
				break
			}
			seed := rows.newTable(grid, start)
			if seed == nil || seed.shareOfWordsInFields() < half {
				continue
			}
			if _, _, wordy := seed.countTexts(); wordy < minCounted {
				continue
			}
			if s.opts.Record == 0 {
				seed = seed.rightUnit()
			}
			if slices.ContainsFunc(grown, func(t *table) bool { return t.Grid == seed.Grid && slices.Equal(t.slots, seed.slots) }) {
				continue // it was the part of a multiple
			}
			grown = append(grown, seed)
			if t := s.finish(seed.grow(s.file, window.start, near), near); t != nil && t.offset < before && (best == nil || t.isBetterThan(best)) {
				best = t
			}
		}
	}
	return best
}

// reach is how far from a place the readings of it are compared. Only the best is followed further.
const reach = 16 << 10

// extend gives t, which may be nil, the rows that it has in the rest of room.
func (s *search) extend(t *table, room span) *table {
	if t == nil || room.end-room.start <= reach {
		return t
	}
	if grown := t.grow(s.file, 0, room); grown != nil && grown.count > t.count+1 {
		return s.finish(grown, room)
	}
	return t
}

// hasNaturalTexts is a quick test that spares pictures, music and source the search.
func hasNaturalTexts(data []byte) bool {
	texts, score := []byte(nil), new(textscore.Score)
	for _, at := range textStarts(data) {
		text := data[at:min(at+16, len(data))]
		text = text[:len(text)-len(bytes.TrimLeftFunc(text, func(r rune) bool { return r >= ' ' }))]
		score.Add(bytes.TrimSpace(text))
		texts = append(append(texts, text...), 0)
	}
	return (hasLanguage(texts) || areWords(score)) && !sniff.IsForth(data)
}

// hasEvenlySpacedText reports whether many of the texts in data are followed by another at one distance, which is not that of
// the lines of a screen.
func hasEvenlySpacedText(data []byte) bool {
	const enough, neighbours = 120, 16
	starts := textStarts(data)
	starts = starts[:min(len(starts), enough)]
	distances, best := make([]uint8, max(len(data), screenColumns)+1), 0
	for i, from := range starts {
		for _, to := range starts[i+1 : min(i+neighbours, len(starts))] {
			if distances[to-from]++; distances[to-from] > distances[best] {
				best = to - from
			}
		}
	}
	areLines := distances[screenColumns] >= distances[best]/2 && sniff.CountControlsInLines(data) <= fewControls*len(data)/forthBlock
	return int(distances[best]) >= max(minRows, len(starts)*2/5) && !areLines
}

// startsIn returns where the first record may start in a candidate that lies at the given offset.
func (s *search) startsIn(candidate file, grid Grid, at int) (starts []int) {
	if s.opts.HasOffset {
		return []int{0}
	}
	starts = []int{0, cell, 2 * cell}
	if !s.isBlocks() {
		starts = append(starts, (len(bytes.TrimRight(s.data, "\x1A"))-at)%grid.Size)
	}
	if first, ok := candidate.firstText(grid); ok {
		starts = append(starts, first%grid.Size, max(first-(at+first)%sector, 0)%grid.Size)
	}
	return slices.Compact(slices.Sorted(slices.Values(starts)))
}

// finish reads the fields of a table that has grown, which may be nil. It returns nil unless that is worth a look.
func (s *search) finish(t *table, room span) *table {
	if t == nil || len(t.rows) < minRows-bit(t.offset == 0 && len(sniff.TrimFiller(t.data)) <= t.end) {
		return nil
	}
	t.findCount(room.start, s.opts.Order)
	t.findTexts()
	t.dropBrokenTexts()
	t.judge()
	t.doubt(t.doubts == 0 && t.stored == nil && t.hasRowsOutside(room), slight, "but more like them lie outside of it")
	size := t.Size
	isLine := screenColumns%size == 0 || size%screenColumns == 0 || size == c64Columns-1 || size%c64Columns == 0
	isScreens := s.hasProgram && (isLine || t.doubts > 0 || size < screenColumns/4) && !t.hasBinary()
	if t.doubts >= fatal || isScreens {
		return nil
	}
	return t
}

// isBetterThan compares two readings of the same bytes.
func (t *table) isBetterThan(other *table) bool {
	if isGrave := t.doubts >= grave; isGrave != (other.doubts >= grave) {
		return !isGrave
	}
	return t.worth() > 1.01*other.worth()
}

// worth is the saving of t, with a tenth more for each point in its favour, and less for the rows that do not fit.
func (t *table) worth() float64 {
	if t.knownWorth > 0 {
		return t.knownWorth
	}
	endsCleanly := len(sniff.TrimFiller(t.data[t.end:min(t.end+t.Size, len(t.data))])) == 0
	points := 3*bit(t.doubts == 0) + bit(t.stored != nil) + bit(t.isAnchored()) + bit(endsCleanly)
	t.knownWorth = t.saving() * (10 + float64(points) + float64(t.textBytes())/float64(t.Size)) * max(min(1.15-3*t.shareOfMisfits(), 1), 0.1)
	return t.knownWorth
}

// saving returns about how many bits the columns of t save, against bytes that have none. It is more for a table that
// has more of its rows, and less for one that takes in other bytes or cuts its rows wrongly.
func (t *table) saving() float64 {
	const learningBits = 0.5 // for each byte, without which a few rows would not pay for their columns
	used := t.usedSlots()
	sample := t.rowsAt(used)
	rows := bytes.Join(sample, nil)
	saved := columnCost(rows, sized(1)) - columnCost(rows, sized(t.Size)) + learningBits*float64(len(rows))
	return max(saved, 1) * float64(len(used)) / float64(len(sample))
}

// regularity returns the share of the bits that the size of t saves, against one that is a byte off.
func (t *table) regularity() float64 {
	const enough = 8 << 10
	rows := bytes.Join(t.rows[:min(len(t.rows), max(enough/t.Size, 8))], nil)
	cost := func(size int) float64 { return columnCost(rows, sized(size)) }
	return 1 - cost(t.Size)/cost(t.Size+1)
}
