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
	const sampleSize, mostMisses = 64, 8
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
	isEnd := make([]bool, len(s.file)+paragraph+1) // a thread ends in the paragraph before that offset
	end := s.addressOf("UNNEST")
	for at := range s.file {
		if s.cellAt(at) == end {
			for after := at + cell; after < at+cell+paragraph && after < len(isEnd); after++ {
				isEnd[after] = true
			}
		}
	}
	most, last := 0, slices.Max(append(sample, 0))
	for lists := 0; len(sample) > 0 && lists+last < len(s.file); lists++ {
		hits := 0
		for i := 0; i < len(sample) && i-hits <= mostMisses+hits; i++ {
			if at := lists + sample[i]; isEnd[at] && s.keyAt(at) != "" {
				hits++
			}
		}
		if hits > most {
			s.lists, most = lists, hits
		}
	}
}
