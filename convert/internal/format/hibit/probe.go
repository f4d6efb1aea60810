package hibit

import (
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

const (
	maxProbedSlot = 256
	// minStrings keeps a short text whose accents happen to end it from passing.
	minStrings = 6
)

func probe(s *format.Sample) (guesses []format.Guess) {
	first, isEnded := hibit.Size(s.Data[:min(len(s.Data), maxProbedSlot)])
	if !isEnded {
		return nil
	}
	try := func(slot int) {
		o := &options{frame.Defaults()}
		o.IsTrial, o.Slot = true, int64(slot)
		if trial := frame.Try(s, o, frame.Rules{List: true, Damaged: &o.Layout}); trial != nil && trial.Strings >= minStrings {
			guesses = append(guesses, trial.ListGuess(o, &o.Layout, frame.OptionCost))
		}
	}
	try(0)
	for slot := range s.Slots(maxProbedSlot) {
		if slot > first && (s.Data[first] == 0 || s.Data[first] == ' ') {
			try(slot)
		}
	}
	return guesses
}
