package dictionary

import "slices"

// This file is for F-PC, whose colon definitions hold only the paragraph at which their thread starts in another segment.

const paragraph = 16

// threadStart returns the offset of the thread of a colon definition, by the address of its body.
func (s *System) threadStart(body int) int {
	if s.isSegmented {
		return s.lists + paragraph*s.fetch(body)
	}
	return s.origin + body
}

// segmentOf returns the offset from which the targets in a thread count.
func (s *System) segmentOf(start int) int {
	if s.isSegmented {
		return start
	}
	return s.origin
}

// findLists finds that segment: there, each thread starts with a word, and the paragraph before it ends another.
func (s *System) findLists() {
	const sampleSize = 64
	var starts []int
	for _, w := range s.Words {
		if start := paragraph * s.fetch(w.body); w.doer == s.nest && start > 0 {
			starts = append(starts, start)
		}
	}
	var sample []int
	for i := 0; i < len(starts); i += len(starts)/sampleSize + 1 {
		sample = append(sample, starts[i])
	}
	// Each word that stands within a paragraph behind an end votes for the places that would make it a start.
	votes := make([]uint8, max(len(s.file)-slices.Max(append(sample, 0)), 1))
	end, next := s.addressOf("UNNEST"), 0
	for at := range s.file {
		if s.cellAt(at) != end {
			continue
		}
		for next = max(next, at+cell); next < at+cell+paragraph; next++ {
			if s.keyAt(next) == "" {
				continue
			}
			for _, start := range sample {
				if lists := next - start; lists >= 0 && lists < len(votes) {
					votes[lists]++
				}
			}
		}
	}
	s.lists = slices.Index(votes, slices.Max(votes))
}
