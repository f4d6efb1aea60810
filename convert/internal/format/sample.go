package format

import (
	"bytes"
	"iter"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record/infer"
)

const (
	// windowText is how much of a file is scored, not counting blocks of one byte.
	windowText = 12 << 10
	maxWindow  = 1 << 20
	// checkpoint is the step in which the cost of the window as plain text is kept.
	checkpoint = 256
)

// A Sample is a file that the probes look at. They score its [Sample.Window], all
// on the same bytes, and may check the rest for what would rule them out.
type Sample struct {
	Data []byte // all of the file, or its start
	Size int64  // of the file; -1 if that is unknown
	Near infer.Neighbours

	ink, inWords int // of its first bytes, once they are counted
	window       int
	counts       [256]int
	marks        []textscore.Bits // the baseline at each checkpoint so far
}

// NewSample takes a file of the given size, or its start.
func NewSample(data []byte, size int64) *Sample {
	s := &Sample{Data: data, Size: size, counts: sniff.Histogram(data), marks: []textscore.Bits{0}}
	const block = 1024
	for text := 0; text < windowText && s.window < min(len(data), maxWindow); {
		next := data[s.window:min(s.window+block, len(data))]
		if !sniff.AllOf(next, next[0]) {
			text += len(next)
		}
		s.window += len(next)
	}
	return s
}

// IsWhole reports whether Data is all of the file.
func (s *Sample) IsWhole() bool { return s.Size == int64(len(s.Data)) }

// Window returns the start of Data, which is to be scored.
func (s *Sample) Window() []byte { return s.Data[:s.window] }

// Count returns how often Data holds b.
func (s *Sample) Count(b byte) int { return s.counts[b] }

// High returns how many bytes of Data are above 0x7F.
func (s *Sample) High() (n int) {
	for _, count := range s.counts[0x80:] {
		n += count
	}
	return n
}

// Controls returns how many bytes of Data are control characters, apart from those
// that lay text out and ^Z.
func (s *Sample) Controls() (n int) {
	for b, count := range s.counts[:' '] {
		if !sniff.IsLayout(byte(b)) && b != 0x1A {
			n += count
		}
	}
	return n + s.counts[0x7F]
}

// Baseline returns the cost of the first n bytes of the window as one run of text. A
// reading that does no better has explained nothing.
func (s *Sample) Baseline(n int) textscore.Bits {
	n = min(n, s.window)
	step := n / checkpoint
	for len(s.marks) <= step {
		end := len(s.marks) * checkpoint
		s.marks = append(s.marks, s.marks[len(s.marks)-1]+textscore.OfRun(s.Data[:end], end-checkpoint))
	}
	return s.marks[step] + textscore.OfRun(s.Data[:n], step*checkpoint)
}

// Slots yields the sizes up to most of which the file is at least two, and filler, or many but for one byte.
func (s *Sample) Slots(most int) iter.Seq[int] {
	const manySlots = 12
	size := len(bytes.TrimRight(s.Data, "\x1A"))
	return func(yield func(int) bool) {
		for slot := 4; slot <= most && 2*slot <= size; slot++ {
			fits := s.Size < 0 || s.Size%int64(slot) <= 1 // a ^Z may follow
			if s.IsWhole() {
				hasSlipped := size >= manySlots*slot && (size%slot == 1 || size%slot == slot-1) // a byte is added or lost
				fits = hasSlipped || len(sniff.TrimFiller(s.Data[size-size%slot:])) == 0
			}
			if fits && !yield(slot) {
				return
			}
		}
	}
}

// StartsWithWords reports whether most of the first bytes that are no padding stand in words, if so many others
// are let pass. Few of a program or a picture do.
func (s *Sample) StartsWithWords(others int) bool {
	const start, shortestWord = 4 << 10, 3
	if s.ink == 0 {
		run, head := 0, s.Data[:min(len(s.Data), start)]
		for i, c := range head {
			if c == 0 || c == ' ' {
				continue
			}
			isRepeated := i >= 2 && c == head[i-1] && c == head[i-2]
			if s.ink, run = s.ink+1, run+1; c < ' ' || c > '~' || isRepeated {
				run = 0
			}
			if run == shortestWord {
				s.inWords += shortestWord
			} else if run > shortestWord {
				s.inWords++
			}
		}
	}
	return 2*s.inWords >= s.ink-others
}
