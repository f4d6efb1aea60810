package guessed

import (
	"fmt"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// This file keeps a few lost or added bytes out of a layout. The search would explain them as a header or as loose
// fields. So we cut them out of a copy, and search that.

func (s *Store) withoutShift(data []byte, at, distance int, opts Options) *Store {
	size := s.Tables[0].Layout.Size()
	warning := fmt.Sprintf("near offset %d, %s added", at, fault.Count(distance, "byte"))
	if distance < 0 {
		warning = fmt.Sprintf("near offset %d, %s lost", at, fault.Count(-distance, "byte"))
	}
	warning += "; the records behind that are out of step"
	opts.Size = 0
	other, _ := find(slices.Concat(data[:at-size], data[min(at+size+distance, len(data)):]), opts) // it may find nothing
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
