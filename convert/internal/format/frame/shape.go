package frame

import (
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// A Shaper is a splitter whose frames hold more than one string.
type Shaper interface {
	// Shape leaves the count to its caller.
	Shape() salvage.Shape
}

// Shape returns how the frames of splitter lie, for the search for damage.
func (o *Layout) Shape(splitter Splitter) (shape salvage.Shape) {
	if shaper, ok := splitter.(Shaper); ok {
		shape = shaper.Shape()
	} else if plain, ok := splitter.(Plainer); ok && !o.UntilEmpty {
		shape.Cut = plain.Cut
	} else {
		_, isEncoded := splitter.(Decoder)
		shape.Cut = func(data []byte, offset int64) salvage.Item {
			f, _ := splitter.Split(data, offset, true)
			it := o.itemOf(f, data)
			if isEncoded && !it.IsBad && it.End == f.Gap { // its last character is also its terminator
				it.End--
			}
			return it
		}
	}
	if o.Slot > 0 {
		shape.Columns, shape.Stride = o.stride(0), func(int64) int { return o.stride(0) }
	}
	shape.Count = o.Range.Count
	return shape
}

func (o *Layout) itemOf(f Frame, data []byte) salvage.Item {
	isBad := f.Problem != nil && !f.Problem.Warning
	it := salvage.Item{Start: f.Start, End: f.End, Size: f.Size, IsBad: isBad, IsCut: f.Cut}
	it.EndsList = o.UntilEmpty && f.Start == f.End && !isBad
	if o.Slot > 0 {
		it.Controls, it.Oddities = JudgeText(data[f.Start:f.End], data[f.Gap:f.Size], byte(o.Range.Fill))
	}
	return it
}

// JudgeText returns what a [salvage.Item] counts, for a text in a slot and the gap behind it.
func JudgeText(text, gap []byte, fill byte) (controls, oddities int) {
	isPadding := func(b byte) bool { return b == ' ' || b == fill }
	if len(text) > 0 && isPadding(text[0]) {
		oddities++
	}
	// The last byte of a slot that is out of step may be the first of the next.
	if last := len(text) - 1; last >= 2 && isPadding(text[last-1]) && isPadding(text[last-2]) {
		oddities++
	}
	if !sniff.AllOf(gap, fill) && !sniff.AllOf(gap, ' ') {
		oddities++
	}
	return sniff.CountOddControls(text), oddities
}
