package salvage

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file finds the damage among strings whose bounds a table gives.

// A Span is where a string should lie in its file.
type Span struct{ Start, End int64 }

// AmongTexts looks for one damaged range among consecutive strings, and returns nil if there is none. If endsFile
// is set, the size of the file shows whether bytes were lost or added.
func AmongTexts(file []byte, texts []Span, endsFile bool) *Damage {
	const mostShift = 512
	last := texts[len(texts)-1]
	shift := int64(len(file)) - last.End
	if shift > 0 {
		shift = max(int64(len(sniff.TrimFiller(file)))-last.End, 0)
	}
	if endsFile && shift != 0 && max(shift, -shift) <= mostShift {
		if d := findShift(file, texts, shift); d != nil {
			return d
		}
	}
	return findJunk(file, texts)
}

// cutText returns what the file has of a string that is moved by shift.
func cutText(file []byte, t Span, shift int64) []byte {
	size := int64(len(file))
	return file[min(max(t.Start+shift, 0), size):min(max(t.End+shift, 0), size)]
}

// findShift returns the strings in which the bytes were lost or added, or nil if that may be after the last one.
func findShift(file []byte, texts []Span, shift int64) *Damage {
	const rounds, doubt = 3, 5 // bits by which another place may be worse
	// costs[i] is that of all strings if those from i on are moved.
	costs, best := make([]float64, len(texts)+1), 0
	// The first strings are likely in place, and the last ones moved.
	inPlace, moved := len(texts)/4, len(texts)*3/4
	for range rounds {
		counts := new(textscore.Counts)
		for _, t := range texts[:inPlace] {
			counts.Add(cutText(file, t, 0))
		}
		for _, t := range texts[moved:] {
			counts.Add(cutText(file, t, shift))
		}
		model := counts.Model()
		for i, t := range texts {
			costs[i+1] = costs[i] + costOfText(model, file, t, 0) - costOfText(model, file, t, shift)
		}
		best = slices.Index(costs, slices.Min(costs))
		margin := len(texts) / 10 // the strings near the shift are left out of the training
		inPlace, moved = max(best-margin, 0), min(best+margin, len(texts))
	}
	isLikely := func(cost float64) bool { return cost <= costs[best]+doubt }
	if costs[len(texts)] <= costs[best]+2*minGain && shift > 0 { // any bytes may follow an intact table
		return nil
	}
	first, last := slices.IndexFunc(costs, isLikely), len(texts)
	for !isLikely(costs[last]) {
		last--
	}
	// The string with the slip has its start in place and its end moved, so it may count as either.
	start, end := texts[max(first-1, 0)].Start, texts[min(last, len(texts)-1)].End
	return &Damage{Start: start, End: min(max(end+shift, start), int64(len(file))), Shift: shift}
}

// costOfText returns the cost of a string that is moved by shift.
func costOfText(model *textscore.Model, file []byte, t Span, shift int64) (cost float64) {
	text, context := cutText(file, t, shift), textscore.Start
	for _, b := range text {
		cost, context = cost+model.Cost(context, b), context.Then(b)
	}
	return cost + model.EndCost(context) + junkByte*float64(t.End-t.Start-int64(len(text)))
}

// findJunk returns the strings with control characters, if they stand together and the others have none.
func findJunk(file []byte, texts []Span) *Damage {
	isDirty := func(t Span) bool { return sniff.CountOddControls(cutText(file, t, 0)) > 0 }
	first, last := slices.IndexFunc(texts, isDirty), len(texts)-1
	if first < 0 {
		return nil
	}
	for !isDirty(texts[last]) {
		last--
	}
	junk := Span{texts[first].Start, min(texts[last].End, int64(len(file)))}
	dirty := last + 1 - first
	if dirty < 2 || len(texts)-dirty < max(minItems, dirty) || countKindsOfControl(cutText(file, junk, 0)) < minControls {
		return nil
	}
	return &Damage{Start: junk.Start, End: junk.End}
}
