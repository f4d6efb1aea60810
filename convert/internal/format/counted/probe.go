package counted

import (
	"encoding/binary"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

const maxProbedSlot = 256

// probe tries what Forth and Pascal lay down, the simplest first.
func probe(s *format.Sample) (guesses []format.Guess) {
	try := func(o *options, order binary.ByteOrder) {
		env := format.Env{Order: order}
		trial := frame.Try(s, o.newSplitter(env), frame.Rules{List: true, Damaged: &o.Layout})
		if trial == nil {
			return
		}
		var cost textscore.Bits
		if o.nul || o.nulCounted || o.width > 1 {
			cost = frame.OptionCost
		}
		guess := trial.ListGuess(o, &o.Layout, cost)
		guess.Env = env
		guesses = append(guesses, guess)
	}
	with := func(o options, align, slot int) *options {
		o.Layout = frame.Defaults()
		o.IsTrial = true
		o.Align, o.Slot = int64(align), int64(slot)
		return &o
	}
	for align := 1; align <= 2; align++ {
		try(with(options{width: 1}, align, 0), nil)
		if s.Count(0) > 0 {
			try(with(options{width: 1, nul: true}, align, 0), nil)
			try(with(options{width: 1, nulCounted: true}, align, 0), nil)
			try(with(options{width: 2}, align, 0), binary.LittleEndian)
			try(with(options{width: 2}, align, 0), binary.BigEndian)
		}
	}
	if s.Controls() == 0 && s.Count('\n') > 0 {
		return guesses // in slots, some count would be below 32
	}
	if s.Count(' ') == len(s.Data) {
		return guesses // each blank would be a count
	}
	for slot := range s.Slots(maxProbedSlot) {
		if int(s.Data[0]) < slot && int(s.Data[slot]) < slot {
			try(with(options{width: 1}, 1, slot), nil)
		}
	}
	return guesses
}
