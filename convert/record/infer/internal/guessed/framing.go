package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
)

// This file reads the texts that one reference leads to, and counts those that are whole.

func (r *reference) startOf(row int) int { return r.address.values[row]*r.text.Unit + r.origin }

// fromMiddle returns the row to try in turn i. The first rows of a table are often of another kind.
func (r *reference) fromMiddle(i int) int {
	return (i + len(r.address.values)/2) % len(r.address.values)
}

// leadsToText is the quick test of a place.
func (r *reference) leadsToText() bool {
	var some []byte
	rows, found := min(len(r.address.values), quickRows), 0
	for row := range rows {
		if at := r.startOf(r.fromMiddle(row)); at >= 0 && at < len(r.heap) && r.isFree(at) {
			some, found = append(append(some, r.heap[at:min(at+SampleWidth, len(r.heap))]...), ' '), found+1
		}
	}
	return 2*found >= rows && hasLanguage(some)
}

// framings returns r with each way in which its texts may end.
func (r reference) framings(numbers []*number) (all []*reference) {
	add := func(t record.Type, set func(*reference)) {
		other := r
		other.text.Type = t
		set(&other)
		all = append(all, &other)
	}
	var before [256]int
	for row := range r.address.values {
		if at := r.startOf(row); at > 0 && at < len(r.heap) {
			before[r.heap[at-1]]++
		}
	}
	add(record.Counted, func(*reference) {})
	add(record.Counted, func(r *reference) { r.text.Width = 2 })
	if end := byte(slices.Index(before[:], slices.Max(before[:]))); end < ' ' || end == '$' || end == 0xFF {
		add(record.ZString, func(r *reference) { r.text.End = end })
	}
	add(record.HiBit, func(*reference) {})
	for _, n := range numbers {
		liesApart := n.Offset >= r.address.Offset+r.address.Size || n.Offset+n.Size <= r.address.Offset
		if liesApart && n.Size <= 2 && n.order == r.address.order && slices.Max(n.values) > 1 {
			add(record.Padded, func(r *reference) { r.length = n })
		}
	}
	return all
}

// maxText is the size of the longest text that is believed.
const maxText = 8 << 10

// textAt returns the characters of a text and where its frame ends, or 0 for that if they are no text.
func (r *reference) textAt(at, length int) (chars []byte, end int) {
	if at < 0 || at+2 > len(r.heap) || !r.isFree(at) {
		return nil, 0
	}
	data, head, tail := r.heap[at:min(at+maxText, len(r.heap))], 0, 0
	switch {
	case r.text.Type == record.Counted && r.text.Width == 2:
		head, length = 2, int(r.address.order.Uint16(data))
	case r.text.Type == record.Counted:
		head, length = 1, int(data[0])
	case r.text.Type == record.ZString:
		length, tail = bytes.IndexByte(data, r.text.End), 1
	case r.text.Type == record.HiBit:
		length = sniff.IndexHigh(data) + 1
	}
	if length <= 0 || head+length > len(data) {
		return nil, 0
	}
	chars = data[head:][:length]
	if r.length == nil && r.text.Width < 2 && bytes.HasSuffix(chars, []byte("    ")) { // any blank passes for a count of 32
		return nil, 0
	}
	// Programs mark their texts with a control character or two.
	const charsForEach, enough = 12, 256
	start := chars[:min(length, enough)]
	if bytes.IndexByte(chars, 0) >= 0 || sniff.CountOddControls(start) > len(start)/charsForEach+min(length/4, 1) {
		return nil, 0
	}
	return chars, at + head + length + tail
}

// read finds the text of each row, and counts those that are whole. A trial ends as soon as too few can be.
func (r *reference) read(isTrial bool) {
	r.texts, r.whole = nil, 0
	found := make([]span, 0, trialRows)
	missed := 0
	for i := range r.address.values {
		row, length := r.fromMiddle(i), 0
		if r.length != nil {
			length = r.length.values[row]
		}
		_, end := r.textAt(r.startOf(row), length)
		if missed += bit(end == 0); 2*missed > quickRows+i || (isTrial && float64(missed) > (1-minWhole)*float64(len(r.address.values)+1)) {
			return
		}
		found = append(found, span{r.startOf(row) * bit(end > 0), end})
	}
	r.texts = make([]span, len(found))
	starts, ends := make(map[int]bool, len(found)), make(map[int]bool, len(found))
	for i, text := range found {
		r.texts[r.fromMiddle(i)], starts[text.start], ends[text.end] = text, true, true
	}
	isBreak := func(at int) bool { return at < 0 || at >= len(r.heap) || r.heap[at] < ' ' }
	isCounted := make(map[int]bool, len(found))
	for row, text := range r.texts {
		if text.end == 0 || isCounted[text.start] {
			continue
		}
		startsRight := ends[text.start] || isBreak(text.start-1) || !r.isFree(text.start-1) || text.start%forthBlock == 0
		endsRight := starts[text.end] || isBreak(text.end) || bytes.HasPrefix(r.heap[text.end:], []byte("    "))
		isWhole := startsRight && endsRight
		switch r.text.Type {
		case record.Counted:
			isWhole = endsRight || r.text.Width == 2
		case record.ZString:
			isWhole = text.start == max(r.origin, 0) || r.heap[text.start-1] == r.text.End || r.startOf(row) == r.firstStart()
		case record.HiBit:
			isWhole = startsRight || r.heap[text.start-1] >= 0x80
		}
		if isWhole {
			r.whole, isCounted[text.start] = r.whole+1, true
		}
	}
	if r.share() >= minWhole && !r.hasWords() {
		r.whole = 0
	}
}

func (r *reference) firstStart() int { return slices.Min(r.address.values)*r.text.Unit + r.origin }

func (r *reference) hasWords() bool {
	var w textscore.Score
	for _, text := range r.texts[:min(len(r.texts), maxRows)] {
		chars, _ := r.textAt(text.start, text.end-text.start)
		w.Add(bytes.TrimSpace(chars[:min(len(chars), screenColumns, text.end)]))
	}
	const shortest = 3 // on average
	return w.IsProse() && w.Chars >= shortest*w.Strings && !w.Stutters()
}
