package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file finds a table at one place by its texts: from a few rows, which then grow.

// textsAt finds a table by the texts that line up in it.
func (s *search) textsAt(at int, room span) (best *table) {
	s.candidates, s.triedSizes = 0, make(map[int]bool)
	defer func() {
		if best != nil {
			s.failedCandidates = 0
			return
		}
		for size := range s.triedSizes {
			s.failedOffsets[size]++
		}
	}()
	blockEnd := min(at-at%forthBlock+forthBlock, room.end)
	// Other data may stand before it in its block, and then the next shows better where a record starts.
	for _, from := range slices.Compact([]int{at, at + firstWord(s.data[at:blockEnd]), blockEnd}) {
		if best != nil && best.doubts == 0 && best.isAnchored() {
			break
		}
		if t := s.sizedAt(from, room); t != nil && t.offset < blockEnd && (best == nil || t.isBetterThan(best)) {
			best = t
		}
	}
	return best
}

// firstWord returns where the first stretch of data starts that has a few words, or its end.
func firstWord(data []byte) int {
	const stretch, words = 128, 2
	for at := range data {
		startsWord := isLetter(data[at]) && countWords(data[at:min(at+4, len(data))]) > 0
		if startsWord && countWords(data[at:min(at+stretch, len(data))]) >= words {
			return max(at-1, 0) // a count
		}
	}
	return len(data)
}

// sizedAt tells the size of the records from the bytes that follow an offset.
func (s *search) sizedAt(at int, room span) (best *table) {
	tried := 0 // the size of the last window
	for _, size := range windowSizes {
		window := s.data[at:min(at+size, room.end)]
		if len(window) == tried {
			continue
		}
		if tried = len(window); !hasLanguage(window) {
			break
		}
		if !hasEvenlySpacedText(window) {
			continue
		}
		candidate := file{data: window, original: window, size: int64(len(window))}
		for _, sh := range findShapes(window, candidate.size, 0) {
			if !sh.isTried || sh.gain <= 0 || s.failedOffsets[sh.Size] >= maxFailedOffsets {
				continue
			}
			if size < forthBlock {
				candidate.data = window[:min(len(window), minNumberRows*sh.Size)]
				candidate.size = int64(len(candidate.data))
			}
			for _, start := range s.startsIn(candidate, sh, at) {
				if s.candidates++; s.candidates > maxCandidates || s.failedCandidates > maxFailedCandidates {
					return best
				}
				s.triedSizes[sh.Size] = true
				first := candidate.newTable(sh, start, false)
				if first == nil || !first.isPromising() || (s.hasProgram && sh.Size%c64Columns == 0 && !first.hasBinary()) {
					continue
				}
				t := s.growCandidate(first, at, room)
				s.failedCandidates += bit(t == nil)
				if t != nil && t.offset < at+forthBlock && (best == nil || t.isBetterThan(best)) {
					best = t
				}
			}
		}
		if best != nil && best.doubts == 0 {
			break
		}
	}
	return best
}

// hasEvenlySpacedText reports whether many of the texts in data are followed by another at one distance, which is not that of
// the lines of a screen.
func hasEvenlySpacedText(data []byte) bool {
	const enough, neighbours = 120, 16
	starts := textStarts(data)
	starts = starts[:min(len(starts), enough)]
	distances, best := make([]uint16, max(len(data), screenColumns)+1), 0
	for i, from := range starts {
		for _, to := range starts[i+1 : min(i+neighbours, len(starts))] {
			if distances[to-from]++; distances[to-from] > distances[best] {
				best = to - from
			}
		}
	}
	areLines := distances[screenColumns] >= distances[best]/2 && countControls(data) <= fewControls*len(data)/forthBlock
	return int(distances[best]) >= max(minRows, len(starts)*2/5) && !areLines
}

// startsIn returns where the first record may start in a candidate that lies at the given offset.
func (s *search) startsIn(candidate file, sh shape, at int) (starts []int) {
	starts = []int{0, cell, 2 * cell}
	if !s.isBlocks() {
		starts = append(starts, (len(bytes.TrimRight(s.data, "\x1A"))-at)%sh.Size)
	}
	const sector = 128
	if first, ok := candidate.firstText(sh); ok {
		starts = append(starts, first%sh.Size, max(first-(at+first)%sector, 0)%sh.Size)
	}
	return slices.Compact(slices.Sorted(slices.Values(starts)))
}

func (t *table) isPromising() bool {
	_, _, wordy := t.countTexts()
	return wordy >= minCounted && t.shareOfWordsInFields() >= 0.5
}

func (s *search) growCandidate(candidate *table, at int, room span) *table {
	return s.finish(candidate.rightUnit(candidate, Options{Offset: candidate.offset, HasOffset: true}).grow(s.file, at, room), room)
}

// finish reads the fields of a table that has grown, which may be nil. It returns nil unless that is worth a look.
func (s *search) finish(t *table, room span) *table {
	if t == nil || len(t.rows) < minRows {
		return nil
	}
	t.findCount(room.start, s.opts.Order)
	t.findTexts()
	t.dropBrokenTexts(t.slots)
	t.judgeAlone()
	t.doubt(t.Phase > 0 && t.offset > 0, slight, "but their blocks start at odd places")
	t.doubt(len(t.rows) <= minRows, slight, "which is little to go by")
	t.doubt(t.stored == nil && t.hasRowsOutside(room), slight, moreOutside)
	size := t.Size
	isLine := screenColumns%size == 0 || size%screenColumns == 0 || size == c64Columns-1 || size == c64Columns
	isScreens := s.hasProgram && isLine && !t.hasBinary()
	if t.doubts >= grave || isScreens || t.isMultiple() || t.isSource() {
		return nil
	}
	return t
}

// isMultiple reports whether the size is a multiple of the real record size: 96 for records of 48.
func (t *table) isMultiple() bool {
	for size := minRecord; size <= t.Size/2; size++ {
		if t.Size%size == 0 && t.repeatsEvery(size) && t.isCheaperBy(size) {
			return true
		}
	}
	return false
}

// hasBinary reports whether most rows hold a count or a number that is no text.
func (t *table) hasBinary() bool {
	return t.share(func(row []byte) bool { return sniff.CountOddControls(row) > 0 }) > 0.5
}

// isBetterThan compares two readings of the same bytes.
func (t *table) isBetterThan(other *table) bool {
	worth := func(t *table) float64 {
		const forSureness, forCount, forAnchor, forText, againstMisfits = 0.3, 0.1, 0.1, 0.1, 3
		bonus := forText * float64(t.merit()) / float64(t.Size)
		if t.doubts == 0 {
			bonus += forSureness
		}
		if t.stored != nil {
			bonus += forCount
		}
		if t.isAnchored() {
			bonus += forAnchor
		}
		return t.saving() * (1 + bonus) * max(1-againstMisfits*t.shareOfMisfits(), 0.1)
	}
	return worth(t) > 1.01*worth(other)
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

// isAnchored reports whether something shows where in its bytes a record starts.
func (t *table) isAnchored() bool {
	crossesBlocks := t.Block > 0 && t.Phase == 0 && t.end-t.offset > t.restOfBlock(t.offset)
	followsCount := t.stored != nil && t.offset-t.stored.At == cell
	endsFile := t.end == len(bytes.TrimRight(t.data, "\x1A")) && !t.isBlocks()
	const sector = 128
	isAtBoundary := t.offset%sector == 0 || t.offset%forthBlock == t.Size
	return isAtBoundary || crossesBlocks || followsCount || endsFile
}

// judgeAlone sets the confidence in t as if it were all of a file.
func (t *table) judgeAlone() {
	alone := *t
	alone.file = file{data: t.data[t.offset:t.end], size: int64(t.end - t.offset)}
	alone.offset, alone.end, alone.gain, alone.slots = 0, t.end-t.offset, t.regularity(), nil
	for _, at := range t.slots {
		alone.slots = append(alone.slots, at-t.offset)
	}
	alone.judge([]shape{alone.shape}, true)
	t.doubts, t.reason = alone.doubts, alone.reason
	t.doubt(!t.isAnchored() && t.textBytes() < t.Size, slight, "but nothing shows where in its bytes a record starts")
}

// regularity returns the share of the bits that the size of t saves, against one that is a byte off.
func (t *table) regularity() float64 {
	const enough = 8 << 10
	rows := bytes.Join(t.rows[:min(len(t.rows), max(enough/t.Size, 8))], nil)
	cost := func(size int) float64 { return columnCost(rows, sized(size)) }
	return 1 - cost(t.Size)/cost(t.Size+1)
}

// isSource reports whether the rows are lines of a program, of whatever length.
func (t *table) isSource() bool {
	const leastSigns, rowsForEach = 2, 8
	rows, signs := bytes.Join(t.rows, nil), 0
	for _, sign := range []string{" : ", " ; ", " , ", " @ ", " ! ", ` \ `, " ( ", " --> ", " DUP ", " dup "} {
		signs += bytes.Count(rows, []byte(sign))
	}
	return signs >= leastSigns && rowsForEach*signs >= len(t.rows) && !t.hasBinary()
}

// isCheaperBy reports whether the rows of t are more regular in pieces of the given size.
func (t *table) isCheaperBy(size int) bool {
	rows := bytes.Join(t.rows[:min(len(t.rows), max(sampleSize/4/t.Size, manyRows))], nil)
	return columnCost(rows, sized(size)) < columnCost(rows, sized(t.Size))
}
