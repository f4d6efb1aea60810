package frame

import (
	"cmp"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
)

// This file lets a source warn of damage, or pass over it.

// A guard is what a source knows of the damage in its file.
type guard struct {
	finder *salvage.Finder // nil if it does not look for any

	ahead        []salvage.Damage // found, and not yet reached
	settled      int64            // the offset up to which all is found
	shift        int64            // how many bytes more the file has had than it should
	hasLostItems bool             // of an unknown number

	// unchecked has been split, and waits for enough bytes behind it. It starts at settled.
	unchecked    []byte
	hasSuspected bool

	scale    Scale           // for the strings that the fast path adds to the batch
	scaledBy *salvage.Filter // from which its weights follow
}

// splitGuarded is splitAll for the rest of the window.
func (s *source) splitGuarded(b *format.Batch, data []byte, start int) (int, error) {
	isIdle := s.finder == nil || (s.finder.IsDone() && len(s.ahead) == 0)
	if isIdle || s.skip > 0 {
		return s.splitAll(b, data, start, len(data))
	}
	if s.traits.OnDamage == format.WarnOfDamage {
		end, err := s.splitAll(b, data, start, len(data))
		s.watch(b, data, start, end)
		return end, err
	}
	// Most batches of a large file need no search.
	if isFresh := s.settled <= s.offset+int64(start); isFresh && b.OnPart == nil && s.readErr == nil && s.finder.Filter() != nil {
		notes := len(b.Notes)
		end, err := s.splitAll(b, data, start, len(data))
		if err == nil && !s.ended && len(data)-end < format.MaxSlot && s.options.Slot == 0 && s.isUsual(b, data, start, end) {
			s.finder.Pass(int64(len(b.Items)))
			return end, nil
		}
		b.Data, b.Items, b.Notes, s.ended = b.Data[:len(data)], b.Items[:0], b.Notes[:notes], false
	}
	return s.splitAroundDamage(b, data, start)
}

// isUsual reports whether the items of b, which lie from start to end, need no search.
func (s *source) isUsual(b *format.Batch, data []byte, start, end int) bool {
	filter := s.finder.Filter()
	if filter == nil || len(b.Items) == 0 || slices.ContainsFunc(b.Notes, func(n format.Note) bool { return !n.Err.Warning }) {
		return false
	}
	if _, isRecords := s.splitter.(Shaper); isRecords || s.options.Slot > 0 {
		const few = 4 // since slots that are out of step stay so
		from := b.Items[max(len(b.Items)-few, 0)].Offset
		return s.traits.OnDamage == format.WarnOfDamage && s.finder.AreUsual(data[from-s.offset:end], from)
	}
	if s.decoder == nil && s.hasNothingNew(filter, b.Items, data[:end], start) {
		b.HasNoControls = filter.IsEveryControlNew
		return true
	}
	return s.finder.AreUsual(data[start:end], s.offset+int64(start))
}

// The sum of a scale holds three numbers, from these bits on: of the strings, of those with a new length, and of the new
// control characters between them.
const stringsAt, newLengthsAt, betweenAt, sumMask = 0, 20, 40, 1<<20 - 1

// setScale is called before a batch is split.
func (s *source) setScale() {
	s.scale.Sum = 0
	plain, isPlain := s.splitter.(Plainer)
	if !isPlain || s.finder == nil {
		return
	}
	filter := s.finder.Filter()
	if filter == nil || filter == s.scaledBy {
		return
	}
	s.scaledBy = filter
	for length, isNew := range filter.IsNewLength {
		s.scale.Weights[length] = 1<<stringsAt | uint64(isNew)<<newLengthsAt | uint64(filter.IsNew[plain.Mark(length)])<<betweenAt
	}
}

// hasNothingNew is the fast path of [salvage.Finder.AreUsual], for the strings in data from start on.
func (s *source) hasNothingNew(filter *salvage.Filter, items []format.Span, data []byte, start int) bool {
	sumAt := func(bit int) int { return int(s.scale.Sum >> bit & sumMask) }
	newLengths, between := sumAt(newLengthsAt), sumAt(betweenAt)
	if sumAt(stringsAt) != len(items) {
		newLengths, between = countNew(filter, items, data, start)
		data = data[:items[len(items)-1].End]
	}
	return newLengths == 0 && filter.CountNew(data[start:]) == between
}

// countNew returns how many of the strings have a new length, and how many new control characters stand between them.
func countNew(filter *salvage.Filter, items []format.Span, data []byte, start int) (lengths, between int) {
	const longest = uint32(len(filter.IsNewLength) - 1)
	last := int32(start)
	for _, it := range items {
		lengths += int(filter.IsNewLength[min(uint32(it.End-it.Start), longest)])
		for ; last < it.Start; last++ {
			between += int(filter.IsNew[data[last]])
		}
		last = it.End
	}
	return lengths, between
}

// watch warns of the first damage in the items that have been split.
func (s *source) watch(b *format.Batch, data []byte, start, end int) {
	atEOF := s.readErr == io.EOF && s.needInput
	if len(s.unchecked) == 0 {
		if s.settled = s.offset + int64(start); !atEOF && s.isUsual(b, data, start, end) {
			s.finder.Pass(int64(len(b.Items)))
			return
		}
	}
	if hasEnded := s.ended || s.count+int64(len(b.Items)) == s.options.Range.Count; hasEnded || atEOF {
		end, atEOF = len(data), true
	}
	s.unchecked = append(s.unchecked, data[start:end]...)
	found, size := s.finder.Scan(s.unchecked, s.settled, atEOF)
	if i := slices.IndexFunc(found, func(d salvage.Damage) bool { return !d.IsOneItem }); i >= 0 {
		s.warnOf(b, found[i].Warning(s.traits.Unit))
		s.finder, s.unchecked = nil, nil
		return
	}
	if d := s.finder.Suspect(); d != nil && !s.hasSuspected {
		s.warnOf(b, d.Suspicion())
		s.hasSuspected = true
	}
	s.unchecked, s.settled = append(s.unchecked[:0], s.unchecked[size:]...), s.settled+int64(size)
	if s.finder.Filter() != nil && len(s.unchecked) < end-start && s.finder.AreUsual(s.unchecked, s.settled) {
		first, _ := slices.BinarySearchFunc(b.Items, s.settled, startsAt)
		s.finder.Pass(int64(len(b.Items) - first))
		s.unchecked = s.unchecked[:0]
	}
}

func startsAt(it format.Span, offset int64) int { return cmp.Compare(it.Offset, offset) }

// warnOf puts a warning before the item that it is about, if b still has that.
func (s *source) warnOf(b *format.Batch, warning *format.Error) {
	index, _ := slices.BinarySearchFunc(b.Items, warning.Offset, startsAt)
	before, _ := format.CutNotes(b.Notes, index-1)
	b.Notes = slices.Insert(b.Notes, len(before), format.Note{Index: index, Err: warning})
}

// splitAroundDamage ends b at a damage, if it meets one, so that the next batch can start with another number.
func (s *source) splitAroundDamage(b *format.Batch, data []byte, start int) (int, error) {
	atEOF := s.readErr == io.EOF
	if s.settled = max(s.settled, s.offset+int64(start)); len(s.ahead) == 0 {
		found, size := s.finder.Scan(data[s.settled-s.offset:], s.settled, atEOF)
		s.ahead, s.settled = found, s.settled+int64(size)
	}
	for {
		stop := int(s.settled - s.offset)
		if len(s.ahead) > 0 {
			stop = int(s.ahead[0].Start - s.offset)
		}
		end, err := s.splitAll(b, data, start, stop)
		if len(s.ahead) == 0 || end != stop || !s.needInput || s.ended || err != nil {
			return end, err
		}
		d := s.ahead[0]
		s.ahead, start = s.ahead[1:], int(d.End-s.offset)
		if s.addDamage(b, d, data[end:start], data[end:]); d.Slots > 1 || (d.Slots == 0 && d.Shift != 0) {
			s.count, s.needInput = s.count+s.limitSlots(b, d.Slots)-1, false
			return start, nil
		}
	}
}

// limitSlots keeps a damage within the count.
func (s *source) limitSlots(b *format.Batch, slots int64) int64 {
	if s.options.Range.Count == format.All {
		return slots
	}
	return min(slots, s.options.Range.Count-s.count-int64(len(b.Items))+1)
}

// addDamage makes a lost item of the given bytes, which start rest.
func (s *source) addDamage(b *format.Batch, d salvage.Damage, damaged, rest []byte) {
	f, _ := s.splitter.Split(rest, d.Start-s.shift, s.readErr == io.EOF)
	at := int32(d.Start - s.offset)
	b.Items = append(b.Items, format.Span{Offset: d.Start, Start: at, End: at + int32(len(damaged))})
	index := len(b.Items) - 1
	if d.IsOneItem && f.Problem == nil { // only its fields are wrong, which whoever reads them tells
		b.Items[index].End = at + int32(f.End)
	} else {
		b.Notes = append(b.Notes, format.Note{Index: index, Err: b.Locate(index, d.Error(f.Problem, s.traits.Unit)), Lost: true})
	}
	if d.IsOneItem && b.OnPart != nil {
		s.showFrame(b, f, rest, d.Start)
	} else {
		b.Show(d.Part(damaged, b.Before+int64(len(b.Items))))
	}
	s.shift += d.Shift
	s.hasLostItems = s.hasLostItems || !d.IsOneItem
}
