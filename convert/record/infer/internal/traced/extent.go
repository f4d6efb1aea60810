package traced

import (
	"slices"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

// This file finds the first and the last record of a table, and its stored count.

// visits returns the records that a run touches, in order, if t is the first table that it reads. The offset ignored is
// that of a count, or -1.
func (t *table) visits(r *run, ignored int) (records []int) {
	for _, a := range r.accesses {
		n, _, ok := t.holds(a.at)
		switch {
		case a.at == ignored:
		case !ok && records == nil && a.calls > 0 && !t.isHeader(a.at):
			return nil
		case ok && (records == nil || records[len(records)-1] != n):
			records = append(records, n)
		}
	}
	return records
}

// isHeader reports whether an offset lies in the first block of the file, or in or just before the first record of t.
func (t *table) isHeader(at int) bool {
	return at < t.at(t.first+1) && (at < blockSize || at >= t.at(t.first)-blockSize)
}

// loops returns the runs that go through the records one after another.
func (t *table) loops() (loops []*run) {
	for _, r := range t.runs {
		if v := t.visits(r, -1); len(v) > 1 && slices.IsSorted(v) && v[len(v)-1]-v[len(v)-2] == 1 && v[0] <= t.sample-1 {
			loops = append(loops, r)
		}
	}
	return loops
}

func (t *tracer) findExtents() {
	for _, table := range t.tables {
		last, isCounted := t.findCount(table)
		var starts []int
		for _, r := range table.loops() {
			starts = append(starts, table.visits(r, -1)[0])
		}
		if starts != nil {
			table.first = slices.Min(starts)
		} else if table.first == 0 && !isCounted && t.isBlank(table, 0) {
			table.first = 1 // 0 is then likely the link to none
		}
		if isCounted {
			table.Count.Extra += table.first - 1
		}
		if !isCounted || table.Count.Extra < -1 || table.at(last)+table.Size > table.Limit {
			table.Count, last = nil, t.lastRecord(table)
		}
		for n := table.first; n <= last; n++ {
			if table.Slots = append(table.Slots, table.at(n)); !t.isBlank(table, n) {
				table.rows = append(table.rows, t.record(table, n))
			}
		}
		table.Offset, table.Source = table.at(table.first), t.source
		if slices.Sort(table.shifts); table.shifts != nil {
			table.shift = table.shifts[len(table.shifts)/2]
		}
		if table.perBlock > 0 || (blockSize%table.Size == 0 && table.Offset%table.Size == 0 && len(t.data)%blockSize == 0) {
			table.Block = blockSize
		}
		if table.perBlock > 0 {
			table.Phase = table.anchorAt % blockSize
		}
		if table.perBlock < blockSize/table.Size {
			table.PerBlock = table.perBlock
		}
	}
}

// findCount looks among the numbers that words fetch first. It sets the count as if the first record had the number 1.
func (t *tracer) findCount(table *table) (last int, ok bool) {
	take := func(a access, excess int) (int, bool) {
		table.Count = &guessed.StoredCount{At: a.at, Extra: excess, Header: min(a.at, table.at(table.first))}
		if a.size > 1 {
			table.Count.Order = t.order
		}
		if n, offset := table.locate(a.at); n >= table.first && offset >= 0 && a.at < table.Limit {
			table.first = n + 1
		} else if !table.isHeader(a.at) || a.at < table.at(table.first)-blockSize {
			table.Count.Header = table.at(table.first)
		}
		return t.number(a) - excess, true
	}
	for _, r := range table.runs {
		for _, a := range t.firstFetches(r) {
			if excess, ok := t.excessOfCount(table, r, a); ok {
				return take(a, excess)
			}
		}
	}
	// With no loop to show it, a number in the header counts if a word raises it, and it is that of the last record.
	last = t.lastRecord(table)
	for _, r := range table.runs {
		for _, a := range t.firstFetches(r) {
			isRaised := slices.ContainsFunc(r.accesses, func(store access) bool { return store.isStore() && store.at == a.at })
			if excess := t.number(a) - last; isRaised && table.isHeader(a.at) && (excess == 0 || excess == 1) {
				return take(a, excess)
			}
		}
	}
	return 0, false
}

// firstFetches returns the cells and bytes that a word, or one before it, fetches first or outside of any record.
func (t *tracer) firstFetches(r *run) (fetches []access) {
	const first = 3
	for _, w := range r.context {
		fetches = append(fetches, w.first.accesses...)
	}
	for i, a := range r.accesses {
		isInRecord := slices.ContainsFunc(t.tables, func(table *table) bool { return a.at >= table.at(table.first+1) && a.at < table.Limit })
		isNew := !slices.ContainsFunc(fetches, func(other access) bool { return other.at == a.at })
		if isNew && (i < first || !isInRecord) {
			fetches = append(fetches, a)
		}
	}
	return slices.DeleteFunc(fetches, func(a access) bool { return a.action != forth.Fetch || a.size > 2 })
}

func (t *tracer) number(a access) int {
	if a.size == 1 {
		return int(t.data[a.at])
	}
	return int(t.order.Uint16(t.data[a.at:]))
}

// bytesOf returns a number as a byte or a cell.
func (t *tracer) bytesOf(n, size int) []byte {
	if size == 1 {
		return []byte{byte(n)}
	}
	cell := make([]byte, 2)
	t.order.PutUint16(cell, uint16(n))
	return cell
}

// excessOfCount reports whether a loop ends as a number says, and by how much that is higher than its last record.
func (t *tracer) excessOfCount(table *table, r *run, a access) (excess int, ok bool) {
	if len(table.visits(r, a.at)) == 0 || slices.ContainsFunc(r.accesses, access.isStore) {
		return 0, false
	}
	if n, _, isRecord := table.holds(a.at); isRecord && n > table.first {
		return 0, false
	}
	const fewest, most = 3, 5
	for count := fewest; count <= most; count++ {
		trial := r.trial
		trial.patchAt, trial.patch, trial.steps = a.at, t.bytesOf(count, a.size), 4*trialSteps
		trial.until = func(_ *run, a access) bool {
			n, _, ok := table.holds(a.at)
			return ok && n > table.first+most+1
		}
		visits := table.visits(t.run(trial), a.at)
		if len(visits) < 2 || (count > fewest && count-slices.Max(visits) != excess) {
			return 0, false
		}
		excess = count - slices.Max(visits)
	}
	return excess, true
}

// lastRecord returns the last one in use of a table with no count, and ends its room where the loops do.
func (t *tracer) lastRecord(table *table) (last int) {
	end := 0
	for _, r := range table.loops() {
		whole := r.trial
		if whole.steps = stepsOfWholeLoop; !r.hasEnded && end == 0 {
			r = t.run(whole)
		}
		if r.hasEnded {
			end = max(end, slices.Max(table.visits(r, -1)))
		}
	}
	// A loop that ends at the first unused record, or among used ones, shows no limit.
	if end > 0 && t.isBlank(table, end+1) && t.isBlank(table, end) == t.isBlank(table, end-1) {
		table.Limit = min(table.Limit, table.at(end)+table.Size)
	}
	last, uses := table.first-1, t.usesOf(table)
	for n := table.first; table.at(n)+table.Size <= table.Limit; n++ {
		startsBlock := table.at(n)/blockSize != table.at(n-1)/blockSize
		if startsBlock && (t.isSource(table.at(n)) || (n > end && !t.hasTexts(table, n, uses) && !t.hasTexts(table, n+1, uses))) {
			table.Limit = table.at(n)
		} else if !t.isBlank(table, n) {
			last = n
		}
	}
	return last
}

// hasTexts reports whether a record is unused, or has text where the program prints that.
func (t *tracer) hasTexts(table *table, n int, uses []use) bool {
	for offset := 0; offset < len(uses) && !t.isBlank(table, n); offset++ {
		text := t.record(table, n)[offset:]
		if uses[offset].isCounted && int(text[0]) >= len(text) {
			return false
		}
		if uses[offset].isCounted {
			text = text[1:][:text[0]]
		} else {
			text = sniff.TrimFiller(text[:uses[offset].printed])
		}
		if sniff.CountOddControls(text) > 0 {
			return false
		}
	}
	return true
}
