package guessed

import (
	"cmp"
	"fmt"
)

// This file reads all of a file as one table.

// wholeTable returns the table that is most of f. Its numbers have no types yet.
func (f file) wholeTable(opts Options) (*table, error) {
	if opts.Record < 0 || opts.Offset < 0 || opts.Offset+max(opts.Record, 1) > len(f.data) {
		return nil, noRecords("the file is too short for a record")
	}
	shapes := findShapes(f.data[opts.Offset:], f.size-int64(opts.Offset), opts.Record)
	if len(shapes) == 0 {
		return nil, noRecords("no text starts at regular distances")
	}
	if t := f.bestOfShapes(shapes, opts); t != nil {
		t.isOfWholeFile = true
		return t, nil
	}
	if shapes[0].gain < minGain {
		return nil, noRecords("no text starts at regular distances")
	}
	return nil, noRecords(fmt.Sprintf("its bytes repeat every %d, but no texts line up; a picture or a font does that too", shapes[0].Size))
}

// bestOfShapes reads the fields of the shapes, in their order, until one is beyond doubt. It
// returns nil if none makes sense.
func (f file) bestOfShapes(shapes []shape, opts Options) (best *table) {
	first := 0 // the size that was read first
	for i, s := range shapes {
		if !s.isTried || (s.gain < minGain && opts.Record == 0) {
			continue
		}
		t := f.bestTable(s, opts)
		if t == nil || (opts.Record == 0 && !t.hasText()) {
			continue
		}
		if opts.Record == 0 {
			t = f.rightUnit(t, opts)
		}
		first = cmp.Or(first, s.Size)
		t.judge(shapes[i:], first%s.Size == 0)
		isAskedFor := best == nil && opts.Record > 0
		isBetter := t.doubts < fatal && (best == nil || t.doubts < best.doubts)
		if isAskedFor || isBetter {
			best = t
		}
		if best != nil && best.doubts <= grave {
			break
		}
	}
	return best
}

// rightUnit returns t, or the table of a multiple or a part of its record. Texts at even distances make
// a part look like the whole, and a number that alternates makes two records look like one.
func (f file) rightUnit(t *table, opts Options) *table {
	withSize := func(size int) *table {
		s := t.shape
		s.Size = size
		if s.Block > 0 && size > s.Block {
			return nil
		}
		if !opts.HasOffset {
			if other := f.bestTable(s, opts); other != nil && other.offset <= t.offset+size {
				return other
			}
		}
		return f.newTable(s, t.offset, opts.HasOffset)
	}
	if _, _, wordy := t.countTexts(); wordy == 0 { // it is no table in any size
		return t
	}
	if parts := t.parts(); parts > 1 && parts*t.Size <= MaxRecord {
		return cmp.Or(withSize(parts*t.Size), t)
	}
	for size := minRecord; size <= t.Size/2; size++ {
		if t.Size%size != 0 || (!t.repeatsEvery(size) && !t.isCheaperBy(size)) {
			continue
		}
		part := withSize(size)
		if part != nil && 10*part.textBytes()*(t.Size/size) >= 7*t.textBytes() && part.parts() == 1 && !part.cutsWords() {
			return part
		}
	}
	return t
}
