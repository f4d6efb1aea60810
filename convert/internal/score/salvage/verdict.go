package salvage

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file weighs each damage on a path against the plain reading, which takes the items as they come.

// How much evidence it takes to report damage where the plain reading has no error.
const (
	// minItems must show what the file is like.
	minItems = 8
	// The path must be cheaper by minLead bits, and the items that it brings to light must cost minGain less than
	// their bytes would. Columns need columnsFactor times that, since records differ among themselves, and a
	// damage for which neither a simple cause nor a control character speaks needs bareFactor times.
	minLead, minGain, columnsFactor, bareFactor = 6, 12, 6, 5
	// minControls different control characters make junk, in texts of which fewer than one in cleanItems has any.
	minControls, cleanItems = 5, 25
)

// A detour is a range in which the plain reading and the cheapest path differ.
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

// detourAt returns the detour that starts with the damaged step at index.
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
			d.cost += s.costOfStart(d.end, it)
		} else {
			d.cost += s.costOfItem(d.end, it)
		}
		isError := it.IsBad && (s.isWhole || !it.IsCut) && d.end < len(s.data)-s.unread
		d.hasError = d.hasError || isError
		d.controls += s.stats.controlsOf(s.data[d.end:], it)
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
	case d.hasError: // the item before the error is blamed only if many items show what is normal
		return d.first.IsBad || len(d.steps) > 1 || s.learned.filled >= minItems
	}
	return s.isDamageRare() && (s.revealsItems(d) || s.isJunk(d))
}

// isDamageRare reports whether the path has enough intact items, and so few odd ones, that damage is the exception.
func (s *search) isDamageRare() bool {
	odd, l := s.learned.dirty, s.learned
	for _, st := range s.path {
		if st.kind != intact {
			odd++
		}
	}
	return l.filled >= minItems*odd && l.lostBytes <= l.intactBytes+maxLostInSmallFile
}

// isSuspect reports whether a detour with too little evidence still deserves a warning, since no other string has
// control characters.
func (s *search) isSuspect(d detour) bool {
	hasCounts := d.first.Start > 0 && s.shape.Columns == 0
	return hasCounts && d.controls > 0 && s.learned.filled >= minItems && cleanItems*s.learned.dirty <= s.learned.filled
}

func (s *search) revealsItems(d detour) bool {
	gain, factor, fewerOddities := 0.0, 1.0, d.controls+d.oddities
	for _, st := range d.steps {
		if it := s.itemOf(st); st.kind == intact && !it.IsCut && it.End > it.Start {
			gain += min(s.costOfLostText(st.start, st.end), junkByte*float64(it.Size)) - s.costOfItem(st.start, it)
			fewerOddities -= it.Controls + it.Oddities
		}
	}
	if s.shape.Columns > 0 {
		// Any columns can be learned from the items that are in question, so those must look wrong for another reason.
		staysOutOfStep := !s.isWhole && s.isTrained() && d.end == len(s.data)
		if !staysOutOfStep && fewerOddities < max(minItems, int(d.items)/2) {
			return false
		}
		factor = columnsFactor
	} else if d.controls == 0 && d.steps[0].kind == lost {
		factor = bareFactor
	}
	lead := d.cost - (s.nodes[d.steps[len(d.steps)-1].end].cost - s.nodes[d.start].cost)
	return lead >= factor*minLead && gain >= factor*minGain
}

// isJunk finds damage in items of a fixed size, which stay aligned whatever they hold. It does not apply to
// counted strings, where valid counts show that the bytes are data, or to the last records, which may never have
// been used.
func (s *search) isJunk(d detour) bool {
	hasCounts := d.first.Start > 0 && s.shape.Stride == nil
	mayBeUnused := s.shape.Columns > 0 && d.steps[0].end >= s.dataEnd()
	if hasCounts || mayBeUnused || cleanItems*s.learned.dirty > s.learned.filled {
		return false
	}
	return d.controls >= minControls && countKindsOfControl(s.data[d.start:d.steps[0].end]) >= minControls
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

// endsWithPlainReading reports whether the last item of the plain reading is intact.
func (s *search) endsWithPlainReading() bool {
	for i, st := range s.path {
		if st.kind == intact {
			continue
		}
		if d := s.detourAt(i); d.end >= s.dataEnd() && s.learned.isText() && (s.isDamage(d) || d.controls > 0) {
			return false
		}
	}
	return true
}

// pending collects items for the statistics, which must not change while their costs are in use.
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
	if !slices.ContainsFunc(s.path, func(st step) bool { return st.kind != intact }) {
		limit = len(s.data) * 7 / 8
	}
	for i := 0; i < len(s.path) && !f.isDone; i++ {
		st := s.path[i]
		it := s.itemOf(st)
		if isOpen := st.start >= limit || (st.kind == intact && it.IsCut); isOpen && !s.isWhole {
			break
		}
		if st.kind == intact {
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
		f.stats.add(s.data[it.at:], it.Item)
	}
	f.stats.lostBytes += learned.lostBytes
	f.costs, f.filter = nil, nil
	return found, size
}

// learnPlain takes the whole items of the plain reading for intact, and returns where they end.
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
	damage := Damage{Start: s.offset + int64(st.start), End: s.offset + int64(st.end), IsOneItem: s.isOneItem(d), Mend: s.findFix(st)}
	damage.Slots, damage.Shift = s.slotsOf(st.start, st.end, st.shift)
	return damage
}

// findFix returns a change to one count or terminator byte that turns a damaged step into an intact item, or nil.
func (s *search) findFix(st step) (best *fault.Mend) {
	it := s.itemOf(st)
	var places []int
	for i := range it.Start {
		places = append(places, st.start+i)
	}
	if it.IsBad && it.End < it.Size {
		places = append(places, st.start+it.End)
	}
	const anyChange = 2 * damageCost
	least := s.costOfLostText(st.start, st.end) + anyChange
	for _, at := range slices.DeleteFunc(places, func(at int) bool { return at >= st.end }) {
		old := s.data[at]
		for value := range 256 {
			s.data[at] = byte(value)
			changed := s.itemOf(st)
			fits := !changed.IsBad && changed.Size == st.end-st.start && s.stats.controlsOf(s.data[st.start:], changed) == 0
			isOneBit := (old^byte(value))&(old^byte(value)-1) == 0
			mayBeCut := it.IsCut && st.end >= s.dataEnd() && !isOneBit // a smaller count does not fix that
			if !fits || byte(value) == old || mayBeCut {
				continue
			}
			if cost := s.costOfItem(st.start, changed); cost < least {
				least, best = cost, &fault.Mend{Offset: s.offset + int64(at), From: old, To: byte(value)}
			}
		}
		s.data[at] = old
	}
	return best
}
