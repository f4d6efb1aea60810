package zstring

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

const maxProbedSlot = 256

// probe tries NUL alone as the terminator: any text can be cut at its dollar signs.
func probe(s *format.Sample) (guesses []format.Guess) {
	if s.Count(0) < 2 {
		return nil
	}
	try := func(align, slot int) {
		o := newOptions()
		o.IsTrial = true
		o.Align, o.Slot = int64(align), int64(slot)
		if trial := frame.Try(s, o, frame.Rules{List: true, Damaged: &o.Layout}); trial != nil && trial.Strings >= 2 {
			guesses = append(guesses, trial.ListGuess(o, &o.Layout, 0))
		}
	}
	try(1, 0)
	try(2, 0)
	for slot := range s.Slots(maxProbedSlot) {
		if bytes.IndexByte(s.Data[:slot], 0) >= 0 && (s.Data[slot-1] == 0 || s.Data[slot-1] == ' ' || s.Data[2*slot-1] == 0) {
			try(1, slot)
		}
	}
	return guesses
}
