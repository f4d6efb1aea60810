package pairs

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file finds the damage in a table whose strings follow one another, as nearly all do. Each address is
// then the sum of the pair before it, so that the table checks itself.

const (
	// leastLinked pairs must show that the strings follow one another, and at most one in mostLost may be lost.
	leastLinked, mostLost = 6, 3
	// leastRun pairs in a row do not link by chance.
	leastRun = 3
)

// A pair is one that the table holds at some place.
type pair struct{ at, start, end int64 } // the last two are offsets in the file

// An entry is an intact pair, or else a damage.
type entry struct {
	pair
	damage *salvage.Damage
}

// A survey holds a whole file.
type survey struct {
	*options
	order binary.ByteOrder
	data  []byte
}

func (s *survey) pairAt(at int64) (p pair, ok bool) {
	if at+s.pairSize() > int64(len(s.data)) {
		return p, false
	}
	addr, length := s.readPair(s.data[at:], s.order)
	return pair{at, addr - s.base, addr - s.base + length}, true
}

// isNearFile allows for the bytes that the file may have lost.
func (s *survey) isNearFile(p pair) bool {
	const lostSector = 512
	return p.start > p.at && p.end <= int64(len(s.data))+lostSector
}

// runAt returns the pairs from a place on of which each leads to the next.
func (s *survey) runAt(at int64, most int) (run []pair) {
	for p, ok := s.pairAt(at); ok && s.isNearFile(p) && len(run) != most; p, ok = s.pairAt(p.at + s.pairSize()) {
		if len(run) > 0 && (run[len(run)-1].end != p.start || p.at+s.pairSize()/2 >= run[0].start) {
			break
		}
		run = append(run, p)
	}
	return run
}

// runs returns those of the table, in the order of their strings.
func (s *survey) runs() (runs [][]pair) {
	tableEnd, charsEnd := int64(len(s.data)), int64(0)
	for at := s.extent.Offset; at+s.pairSize()/2 < tableEnd; at++ {
		start := s.runAt(at, leastRun)
		if len(start) == 0 || start[0].start < charsEnd {
			continue
		}
		last := start[len(start)-1]
		isFirst := at == s.extent.Offset && len(start) > 1
		isLast := len(runs) > 0 && abs(last.at+s.pairSize()-tableEnd) <= 1 && abs(last.end-s.charsEnd()) <= 1
		if (len(start) < leastRun || last.end == start[0].start) && !isFirst && !isLast {
			continue
		}
		run := s.runAt(at, -1)
		last = run[len(run)-1]
		runs, tableEnd, charsEnd = append(runs, run), min(tableEnd, run[0].start), last.start
		at = last.at // the next may start inside it, if that has lost a byte
	}
	return runs
}

func abs(n int64) int64 { return max(n, -n) }

func (s *survey) charsEnd() int64 { return int64(len(sniff.TrimFiller(s.data))) }

// entries returns nil unless the file has damage.
func (s *survey) entries() (entries []entry) {
	runs, next, linked := s.runs(), s.extent.Offset, 0
	for i, run := range runs {
		if run[0].at != next || i > 0 {
			entries = s.bridge(entries, next, run[0])
		}
		for _, p := range run {
			entries = append(entries, entry{pair: p})
		}
		next, linked = run[len(run)-1].at+s.pairSize(), linked+len(run)
	}
	if linked < leastLinked || len(runs) > 1+linked/leastLinked {
		return nil
	}
	shift := next - s.extent.Offset - s.pairSize()*((next-s.extent.Offset+s.pairSize()/2)/s.pairSize())
	entries = s.closeTable(entries, next, shift)
	if !s.isEvident(entries, shift) {
		entries, shift = s.plainEntries(entries), 0
	}
	entries = s.withCharsDamage(entries, shift)
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.damage != nil }) {
		return nil
	}
	return entries
}

// bridge adds the damage that ends at the first pair of a run. The last pair of the run before is part of
// that unless bytes lie between them, since nothing has confirmed its length.
func (s *survey) bridge(entries []entry, start int64, next pair) []entry {
	last := len(entries) - 1
	charsStart := int64(-1)
	if last >= 0 {
		charsStart = entries[last].end
	}
	d := &salvage.Damage{Start: start, End: next.at}
	if d.Mend = s.mend(start, charsStart, next); d.Mend == nil && last >= 0 {
		between, _ := s.pairAt(start)
		if isConfirmed := next.at > start && between.start == charsStart; !isConfirmed {
			d.Start, d.Mend = entries[last].at, s.mend(entries[last].at, entries[last].start, next)
			entries = entries[:last]
		}
	}
	return append(entries, entry{damage: d})
}

// mend returns the change that lets the one pair at a place start at charsStart, if that is known, and lead to next.
func (s *survey) mend(at, charsStart int64, next pair) *fault.Mend {
	if next.at != at+s.pairSize() {
		return nil
	}
	if p, _ := s.pairAt(at); charsStart < 0 {
		charsStart = next.start - (p.end - p.start)
	}
	right, stored := s.appendPair(nil, charsStart+s.base, next.start-charsStart, s.order), s.data[at:next.at]
	i := 0
	for i < len(right) && right[i] == stored[i] {
		i++
	}
	if i == len(right) || !bytes.Equal(right[i+1:], stored[i+1:]) || next.start < charsStart {
		return nil
	}
	return &fault.Mend{Offset: at + int64(i), From: stored[i], To: right[i]}
}

// closeTable adds any damage after the last run, which ends at next.
func (s *survey) closeTable(entries []entry, next, shift int64) []entry {
	first := entries[0]
	if first.damage != nil || s.extent.Count != format.All || next >= first.start+shift {
		return entries
	}
	return s.bridge(entries, next, pair{at: first.start + shift, start: s.charsEnd()})
}

// isEvident reports whether the damage in the table cannot be the work of a program, which may shorten a string,
// move it, or let pairs share one.
func (s *survey) isEvident(entries []entry, shift int64) bool {
	tableEnd := slices.MaxFunc(entries, func(a, b entry) int { return cmp.Compare(a.at, b.at) }).at
	lost := int64(0)
	isEvident := shift != 0
	for _, e := range entries {
		if e.damage == nil {
			continue
		}
		lost += e.damage.End - e.damage.Start
		for at := e.damage.Start; at < e.damage.End; at += s.pairSize() {
			p, _ := s.pairAt(at)
			leadsOutside := p.end > p.start && (p.start <= tableEnd || p.end > int64(len(s.data)))
			m := e.damage.Mend
			isFlipped := m != nil && bits.OnesCount8(m.From^m.To) == 1 && !s.isShortened(e.damage)
			isEvident = isEvident || leadsOutside || isFlipped
		}
	}
	return isEvident && lost <= (tableEnd-s.extent.Offset)*(mostLost-1)/mostLost
}

// isShortened takes a pair that one byte would fix.
func (s *survey) isShortened(d *salvage.Damage) bool {
	stored, _ := s.pairAt(d.Start)
	s.data[d.Mend.Offset] = d.Mend.To
	right, _ := s.pairAt(d.Start)
	s.data[d.Mend.Offset] = d.Mend.From
	return stored.start == right.start && stored.end < right.end
}

// plainEntries returns the entries if none is a damage, and else none.
func (s *survey) plainEntries(entries []entry) []entry {
	if slices.ContainsFunc(entries, func(e entry) bool { return e.damage != nil }) {
		return nil
	}
	return entries
}

// withCharsDamage gives the strings their places, and looks for damage among their characters.
func (s *survey) withCharsDamage(entries []entry, shift int64) []entry {
	var texts []salvage.Span
	for i := range entries {
		if e := &entries[i]; e.damage == nil {
			e.start, e.end = e.start+shift, e.end+shift
			texts = append(texts, salvage.Span{Start: e.start, End: e.end})
		}
	}
	if len(texts) == 0 {
		return entries
	}
	endsFile := entries[len(entries)-1].damage == nil && s.extent.Count == format.All
	d := salvage.AmongTexts(s.data, texts, endsFile)
	if d == nil {
		return entries
	}
	var kept []entry
	for _, e := range entries {
		switch {
		case e.damage != nil || e.end <= d.Start:
			kept = append(kept, e)
		case e.start+d.Shift >= d.End:
			e.start, e.end = e.start+d.Shift, e.end+d.Shift
			kept = append(kept, e)
		case e.start == d.Start:
			kept = append(kept, entry{damage: d})
		}
	}
	return kept
}

// findDamage leaves a large file, and one with no damage, to the plain reading.
func (s *source) findDamage(b *format.Batch) error {
	if s.file.Size() > maxTracked {
		return nil
	}
	data, err := io.ReadAll(io.NewSectionReader(s.file, 0, s.file.Size()))
	entries := (&survey{s.options, s.order, data}).entries()
	if s.extent.Count != format.All {
		entries = entries[:min(int64(len(entries)), s.extent.Count)]
	}
	i := slices.IndexFunc(entries, func(e entry) bool { return e.damage != nil })
	switch {
	case i >= 0 && s.onDamage == format.WarnOfDamage:
		b.Remark(entries[i].damage.Warning(""))
	case i >= 0:
		s.salvaged, s.whole = entries, data
	}
	return err
}

// readSalvaged adds the next entry to b.
func (s *source) readSalvaged(b *format.Batch) error {
	if s.count == int64(len(s.salvaged)) {
		return io.EOF
	}
	e, start := s.salvaged[s.count], len(b.Data)
	s.count++
	if d := e.damage; d != nil {
		b.Add(start, d.Start, format.Place{Offset: d.Start}, d.Error(nil, ""))
		b.Show(d.Part(s.whole[d.Start:d.End], s.count))
		return nil
	}
	if e.start < 0 || e.end > int64(len(s.whole)) {
		b.Add(start, e.start, format.Place{Offset: e.at}, s.checkPair(e.start+s.base, e.end-e.start))
		return nil
	}
	b.Data = append(b.Data, s.whole[e.start:e.end]...)
	b.Add(start, e.start, format.Place{Offset: e.at}, nil)
	s.show(b, e.at, s.whole[e.at:][:s.pairSize()], e.start, b.Data[start:])
	return nil
}
