package salvage

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file weighs each damage on a path against the plain reading, which takes the items as they come.

// The evidence that overrules a plain reading with no error.
const (
	// leastItems must show what the file is like.
	leastItems = 8
	// The path must be cheaper by leastLead bits, and the items that it brings to light must cost leastGain less than
	// their bytes would. Columns need columnsFactor times that, since records differ among themselves, and a
	// damage for which neither a simple cause nor a control character speaks needs bareFactor times.
	leastLead, leastGain, columnsFactor, bareFactor = 6, 12, 6, 5
	// leastControls different control characters make junk, in texts of which fewer than one in cleanItems has any.
	leastControls, cleanItems = 5, 25
)

// A detour is where the plain reading leaves a path, up to where they meet again.
type detour struct {
	start, end int
	steps      []step // of the path
	first      Item   // of the plain reading; the others are about all its items
	items      int64
	controls   int
	oddities   int
	cost       float64
	hasError   bool
}

// detourAt takes the index of a damage.
func (s *search) detourAt(index int) detour {
	start := s.path[index].start
	d, next := detour{start: start, end: start}, index
	haveMet := func() bool { return next > index && s.path[next-1].end == d.end }
	for !haveMet() && (d.items == 0 || d.end < s.dataEnd()) {
		it := s.cutAt(d.end, s.nodes[start].shift)
		if d.items++; d.items == 1 {
			d.first = it
		}
		if it.IsCut {
			d.cost += s.ofStart(d.end, it)
		} else {
			d.cost += s.ofItem(d.end, it)
		}
		isError := it.IsBad && (s.isWhole || !it.IsCut) && d.end < len(s.data)-s.unread
		d.hasError = d.hasError || isError
		d.controls += s.lesson.controlsOf(s.data[d.end:], it)
		d.end, d.oddities = d.end+it.Size, d.oddities+it.Oddities
		for next < len(s.path) && (s.path[next].start < d.end || d.end >= s.dataEnd()) {
			next++
		}
	}
	d.steps = s.path[index:next]
	return d
}

// isOneItem reports whether the damage is just what the plain reading has an error for.
func (s *search) isOneItem(d detour) bool { return d.items == 1 && len(d.steps) == 1 && d.hasError }

func (s *search) isDamage(d detour) bool {
	switch {
	case s.isOneItem(d):
		return true
	case !s.learned.isText():
		return false
	case d.hasError: // which it takes many items to blame on a sound one before it
		return d.first.IsBad || len(d.steps) > 1 || s.learned.filled >= leastItems
	}
	return s.isDamageRare() && (s.bringsItemsToLight(d) || s.isJunk(d))
}

// isDamageRare reports whether the path has enough sound items, and so few odd ones, that damage is the exception.
func (s *search) isDamageRare() bool {
	odd, l := s.learned.dirty, s.learned
	for _, st := range s.path {
		if st.kind != sound {
			odd++
		}
	}
	return l.filled >= leastItems*odd && l.lostBytes <= l.soundBytes+mostInSmallFile
}

// isSuspect reports whether what is not shown to be damage still deserves a word, since no other string is like it.
func (s *search) isSuspect(d detour) bool {
	hasCounts := d.first.Start > 0 && s.shape.Columns == 0
	return hasCounts && d.controls > 0 && s.learned.filled >= leastItems && cleanItems*s.learned.dirty <= s.learned.filled
}

func (s *search) bringsItemsToLight(d detour) bool {
	gain, factor, fewerOddities := 0.0, 1.0, d.controls+d.oddities
	for _, st := range d.steps {
		if it := s.itemOf(st); st.kind == sound && !it.IsCut && it.End > it.Start {
			gain += min(s.ofLostText(st.start, st.end), junkByte*float64(it.Size)) - s.ofItem(st.start, it)
			fewerOddities -= it.Controls + it.Oddities
		}
	}
	if s.shape.Columns > 0 {
		// Any columns can be learned from the items that are in question, so those must look wrong for another reason.
		staysOutOfStep := !s.isWhole && s.isTrained() && d.end == len(s.data)
		if !staysOutOfStep && fewerOddities < max(leastItems, int(d.items)/2) {
			return false
		}
		factor = columnsFactor
	} else if d.controls == 0 && d.steps[0].kind == lost {
		factor = bareFactor
	}
	lead := d.cost - (s.nodes[d.steps[len(d.steps)-1].end].cost - s.nodes[d.start].cost)
	return lead >= factor*leastLead && gain >= factor*leastGain
}

// isJunk is for the items that stay in step through anything. Counts that lead through junk show that it is data,
// and so may that in the last records be, which were never used.
func (s *search) isJunk(d detour) bool {
	hasCounts := d.first.Start > 0 && s.shape.Stride == nil
	mayBeUnused := s.shape.Columns > 0 && d.steps[0].end >= s.dataEnd()
	if hasCounts || mayBeUnused || cleanItems*s.learned.dirty > s.learned.filled {
		return false
	}
	return d.controls >= leastControls && countKindsOfControl(s.data[d.start:d.steps[0].end]) >= leastControls
}

// countKindsOfControl returns how many different bytes data has that are no text.
func countKindsOfControl(data []byte) (n int) {
	for b, count := range sniff.Histogram(data) {
		if count > 0 {
			n += sniff.CountOddControls([]byte{byte(b)})
		}
	}
	return n
}

// endsWithPlainReading reports whether the last item of the plain reading is sound.
func (s *search) endsWithPlainReading() bool {
	for i, st := range s.path {
		if st.kind == sound {
			continue
		}
		if d := s.detourAt(i); d.end >= s.dataEnd() && s.learned.isText() && (s.isDamage(d) || d.controls > 0) {
			return false
		}
	}
	return true
}

// pending holds what a lesson gets once the prices that follow from it are no longer in use.
type pending struct {
	items     []placed
	lostBytes int
}

type placed struct {
	at int
	Item
}

// decide returns the damage in the first half of the path, or in all if nothing follows, and the bytes that it has
// been through. Those are more if the path has no damage.
func (f *Finder) decide(s *search) (found []Damage, size int) {
	var learned pending
	limit := len(s.data) / 2
	if !slices.ContainsFunc(s.path, func(st step) bool { return st.kind != sound }) {
		limit = len(s.data) * 7 / 8
	}
	for i := 0; i < len(s.path) && !f.isDone; i++ {
		st := s.path[i]
		it := s.itemOf(st)
		if isOpen := st.start >= limit || (st.kind == sound && it.IsCut); isOpen && !s.isWhole {
			break
		}
		if st.kind == sound {
			learned.items = append(learned.items, placed{st.start, it})
			size, f.isDone = st.end, it.EndsList
			f.Pass(1)
		} else if d := s.detourAt(i); s.isDamage(d) {
			damage := s.describe(d)
			found, size = append(found, damage), int(damage.End-s.offset)
			f.shift = s.nodes[st.end].shift
			f.Pass(max(damage.Slots, 1))
			learned.lostBytes += st.end - st.start
		} else {
			if f.suspect == nil && s.isSuspect(d) {
				f.suspect = new(s.describe(d))
			}
			size, i = s.learnPlain(&learned, d), i+len(d.steps)-1
			if i+1 < len(s.path) && s.path[i+1].shift != f.shift {
				break // the rest of the path counts on that damage
			}
		}
	}
	if f.isDone = f.isDone || (s.isWhole && size >= s.dataEnd()); f.isDone && !f.isProbe {
		return found, size
	}
	for _, it := range learned.items {
		f.lesson.add(s.data[it.at:], it.Item)
	}
	f.lesson.lostBytes += learned.lostBytes
	f.prices, f.glance = nil, nil
	return found, size
}

// learnPlain takes the whole items of the plain reading for sound, and returns where they end.
func (s *search) learnPlain(l *pending, d detour) (end int) {
	for end = d.start; end < d.end && !s.isDone; {
		it := s.cut(s.data[end:], s.offset+int64(end))
		if it.IsCut && !s.isWhole {
			break
		}
		if it.IsBad {
			l.lostBytes += it.Size
		} else {
			l.items = append(l.items, placed{end, it})
		}
		end, s.isDone = end+it.Size, it.EndsList
		s.Pass(1)
	}
	return end
}

func (s *search) describe(d detour) Damage {
	st := d.steps[0]
	if s.isOneItem(d) {
		st.end = d.end // with any filler that it has run into
	}
	damage := Damage{Start: s.offset + int64(st.start), End: s.offset + int64(st.end), IsOneItem: s.isOneItem(d), Mend: s.mend(st)}
	damage.Slots, damage.Shift = s.slotsOf(st.start, st.end, st.shift)
	return damage
}

// mend returns the change to a count or a terminator that makes one sound item of a damage, or nil. Of a
// string that has lost a character, it can only make one that lacks it.
func (s *search) mend(st step) (best *fault.Mend) {
	it := s.itemOf(st)
	var places []int
	for i := range it.Start {
		places = append(places, st.start+i)
	}
	if it.IsBad && it.End < it.Size {
		places = append(places, st.start+it.End)
	}
	const anyChange = 2 * damageCost
	least := s.ofLostText(st.start, st.end) + anyChange
	for _, at := range slices.DeleteFunc(places, func(at int) bool { return at >= st.end }) {
		old := s.data[at]
		for value := range 256 {
			s.data[at] = byte(value)
			changed := s.itemOf(st)
			fits := !changed.IsBad && changed.Size == st.end-st.start && s.lesson.controlsOf(s.data[st.start:], changed) == 0
			isOneBit := (old^byte(value))&(old^byte(value)-1) == 0
			mayBeCut := it.IsCut && st.end >= s.dataEnd() && !isOneBit // a smaller count does not mend that
			if !fits || byte(value) == old || mayBeCut {
				continue
			}
			if cost := s.ofItem(st.start, changed); cost < least {
				least, best = cost, &fault.Mend{Offset: s.offset + int64(at), From: old, To: byte(value)}
			}
		}
		s.data[at] = old
	}
	return best
}
