package padded

import (
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

const maxProbedSlot = 256

func probe(s *format.Sample) (guesses []format.Guess) {
	if s.Count('\r')+s.Count('\n') > 0 {
		return nil
	}
	for _, fill := range []byte{' ', 0} {
		if s.Count(fill) == 0 || s.Controls() > s.Count(0) {
			continue
		}
		for slot := range s.Slots(maxProbedSlot) {
			if !fitsSlots(s.Window(), slot, fill) && !fitsSlippedSlots(s, slot, fill) {
				continue
			}
			o := newOptions()
			o.Slot, o.Range.Fill = int64(slot), int64(fill)
			trial := frame.Try(s, o, frame.Rules{List: true, Damaged: &o.Layout})
			if trial == nil || 10*trial.Score.Layout() > trial.Score.Strings {
				continue
			}
			guess := trial.Guess(o, fmt.Sprintf("text starts every %d bytes, with padding before", slot))
			guess.Bits += 2*frame.OptionCost + frame.SlotCost
			guesses = append(guesses, guess)
		}
	}
	return guesses
}

// fitsSlots reports whether text starts at the start of its slots, and mostly ends
// before their end. Any size would explain some of the blanks of a file.
func fitsSlots(data []byte, size int, fill byte) bool {
	var slots, used, indented, padded int
	for slot := range slices.Chunk(data, size) {
		slots++
		if sniff.AllOf(slot, fill) {
			continue
		}
		used++
		if slot[0] == fill {
			indented++
		}
		if slot[len(slot)-1] == fill {
			padded++
		}
		if indented > 4+used/4 {
			return false
		}
	}
	return used >= 3 && 4*used >= slots && 5*indented <= used && 2*padded >= used
}

// fitsSlippedSlots is fitsSlots for the half of a file that a lost or added byte has left in step with its start or its end.
func fitsSlippedSlots(s *format.Sample, size int, fill byte) bool {
	half := len(s.Data) / size / 2 * size
	hasSlipped := s.IsWhole() && len(s.Data)%size != 0
	return hasSlipped && (fitsSlots(s.Data[:half], size, fill) || fitsSlots(s.Data[len(s.Data)-half:], size, fill))
}
