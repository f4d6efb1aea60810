package frame

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file tells a damaged list from a file of another kind.

const (
	// leastRun clean strings must follow one another, within runWithin bytes of the start.
	leastRun, runWithin = 8, 768
	// stringsForDamage is how many intact strings a list has at least for each damage.
	stringsForDamage = 12
)

// findDamage returns nil unless the sample is a list with a little damage.
func findDamage(s *format.Sample, shape salvage.Shape) []salvage.Damage {
	// A line end is a count now and then, but not the only kind of them.
	lineEnds := s.Count('\r') + s.Count('\n')
	hasLines := lineEnds > 2*s.Controls()+2
	isBinary := 3*(s.Controls()-s.Count(0)+s.High()) > len(s.Data)+3*sectorOfCPM
	if hasLines || isBinary || !s.StartsWithWords(2*sectorOfCPM) || looksLikeScreens(s.Data) || !hasRun(s.Data, shape) {
		return nil
	}
	found, _ := salvage.NewFinder(shape).ForProbe(s.IsWhole()).Scan(s.Data, 0, s.IsWhole())
	isJustCut := len(found) == 1 && found[0].IsOneItem && found[0].End >= int64(len(sniff.TrimFiller(s.Data)))
	lost := int64(0)
	for _, d := range found {
		lost += d.End - d.Start
	}
	// A list that much else follows is more likely a part of some other file.
	endsInOtherData := slices.ContainsFunc(found, func(d salvage.Damage) bool {
		return d.End >= int64(len(sniff.TrimFiller(s.Data))) && d.End-d.Start > max(2*sectorOfCPM, int64(len(s.Data))/8)
	})
	if isJustCut || endsInOtherData || 2*lost > int64(len(s.Data)) {
		return nil
	}
	return found
}

const sectorOfCPM = 128

// looksLikeScreens reports whether data starts with too few small counts or terminators for a list, and with many blanks.
func looksLikeScreens(data []byte) bool {
	const head, fewMarks = 2 << 10, 2
	data = bytes.TrimRight(data[:min(len(data), head)], "\x00\x1A")
	blanks, marks := bytes.Count(data, []byte(" ")), 0
	for _, b := range data {
		if b < ' ' {
			marks++
		}
	}
	return marks < fewMarks && 3*blanks > len(data) && len(data) >= head/2
}

// hasRun is the quick test.
func hasRun(data []byte, shape salvage.Shape) bool {
	const longestCount = 2
	for start := range min(len(data), runWithin) {
		// Slots are tried only where they fill the file, but for one byte.
		if isOutOfStep := shape.Columns > 0 && (start+1)%shape.Columns > 2; isOutOfStep {
			continue
		}
		hasChar := slices.ContainsFunc(data[start:min(start+longestCount+1, len(data))], func(b byte) bool { return b >= ' ' })
		if hasChar && startsRun(data, start, shape) {
			return true
		}
	}
	return false
}

// startsRun asks for clean strings of several lengths. In any text each letter is a valid count, so some of them must
// have a count or an end that is no text, or nearly all a count that is no small letter or blank, unless they stand in slots.
func startsRun(data []byte, at int, shape salvage.Shape) bool {
	const longestRun, leastMarks = 40, 2
	isMark := func(b byte) bool { return b < ' ' || b > '~' }
	lengths, marks, signs := uint64(0), 0, 0
	for n := 1; at < len(data) && n <= longestRun; n++ {
		it := shape.Cut(data[at:min(at+maxCleanFrame, len(data))], int64(at))
		if it.IsBad || it.Start == it.End || it.Oddities > 0 || !isClean(data[at+it.Start:at+it.End]) {
			return false
		}
		hasSmallCount := slices.ContainsFunc(data[at:at+it.Start], func(b byte) bool { return b < ' ' })
		if hasSmallCount || slices.ContainsFunc(data[at+it.End:at+it.Size], isMark) || shape.Columns > 0 {
			marks++
		}
		if it.Start > 0 && data[at] > ' ' && data[at] < 'a' {
			signs++
		}
		lengths, at = lengths|1<<((it.End-it.Start)%64), at+it.Size
		if n >= leastRun && (marks >= leastMarks || marks+signs >= n-1) && bits.OnesCount64(lengths) > 2 {
			return true
		}
	}
	return false
}

const maxCleanFrame = 264

func isClean(text []byte) bool {
	return transcode.IndexControl(text) < 0 || (sniff.CountOddControls(text) == 0 && !bytes.ContainsAny(text, "\r\n"))
}
