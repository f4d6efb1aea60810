package scan

import "bytes"

// This file judges a string by its own bytes and those around it.

func (f *finder) likelyAt(p int) span {
	if f.lead(p) > cell {
		return span{}
	}
	if d := f.dollarAt(p); d.form != nothing {
		return d
	}
	if f.data[p+1] == 0 {
		return f.wideAt(p)
	}
	z := f.zstringAt(p)
	between := z.form != nothing && (p == 0 || f.data[p-1] == 0) // two NULs
	if end := f.countedAt(p); end > 0 && (!between || end == z.end) && f.dollarAt(p+1).end < end-1 {
		return span{p, end, counted}
	}
	if s := f.nameAt(p); s.form != nothing && !between && f.flagged(s) {
		return s
	}
	// What looks like its first characters may be a cell and a count.
	for q := p + 1; q <= p+cell && q < z.end; q++ {
		if end := f.countedAt(q); end == z.end || (end > 0 && !between) {
			return span{}
		}
	}
	return z
}

// countedAt returns the end of the counted string at p, if it reads like text
// and its end shows, and otherwise 0.
func (f *finder) countedAt(p int) int {
	data := f.data
	end := p + 1 + int(data[p])
	if end == p+1 || end > len(data) || f.sieve.text.NextClear(p+1) < end {
		return 0
	}
	if f.sieve.other[printable].NextClear(p+1) < end {
		return f.linesAt(p, end)
	}
	if chars := data[p+1 : end]; f.prose(chars) < f.needs(p, end) {
		return 0
	}
	stop := min(f.sieve.other[printable].NextClear(end), end+lookAhead/2)
	if f.isLine(p, end, stop) {
		return 0
	}
	if stop-end <= maxTail {
		return end
	}
	for next := end + cell; p >= cell && next <= end+cell+1 && next < len(data); next++ {
		if bytes.Equal(data[next-cell:next], data[p-cell:p]) && f.compiled(next) > next+1 {
			return end // the same cell, perhaps after a pad byte, and a string
		}
	}
	next, last := end, end
	for next < stop-maxTail {
		last, next = next, next+1+int(data[next])
	}
	// More strings, up to the end of the printable bytes or nearly so.
	hasSureStart := data[p] < ' ' || p == f.last.end
	if next == stop || (next < stop && hasSureStart && f.prose(data[last+1:next]) >= (next-last)/2) {
		return end
	}
	return 0
}

// linesAt is countedAt for a string with line ends or tabs in it. Plain text is full of those, so
// its count must stand apart from other text, and so must its end.
func (f *finder) linesAt(p, end int) int {
	standsApart := f.classes[f.data[p]] == control || (p > 0 && (p == f.last.end || !f.isText(f.data[p-1])))
	tail := f.sieve.text.NextClear(end) - end
	isTerminated := end+tail < len(f.data) && f.data[end+tail] == 0 && tail > 0
	if !standsApart || tail > maxTail || isTerminated || f.prose(f.data[p+1:end]) < max((end-p)/2, 2*minProse) {
		return 0
	}
	return end
}

// wideAt returns the string with a count of 16 bits at p. The same bytes could be the end of one
// null-terminated string and the next.
func (f *finder) wideAt(p int) span {
	s := span{p, p + cell + int(f.data[p]), wide}
	stop := f.run(f.data[:min(len(f.data), s.end+maxTail+1)], s.start(), accent)
	isTerminated := stop < len(f.data) && f.data[stop] == 0 && (stop > s.end || f.isText(f.data[p]))
	hasAddress := stop == s.end+cell && f.prose(f.data[s.end-1:stop]) > 0 // between the count and the text, as in BASIC
	endsThere, isOtherString := stop >= s.end && stop <= s.end+maxTail, hasAddress || isTerminated
	if !endsThere || isOtherString || f.prose(f.data[s.start():s.end]) < max(minProse, (s.end-p)/3) {
		return span{}
	}
	return s
}

// dollarAt returns the string at p that ends in the $ of DOS's function 9, if those are wanted.
func (f *finder) dollarAt(p int) span {
	if !f.dollars || p >= len(f.data) || (p > max(f.last.end, 0) && f.isText(f.data[p-1])) {
		return span{}
	}
	if p > 0 && f.data[p-1] == 0xCD && f.data[p] == '!' { // the end of INT 21h
		p++
	}
	text := f.data[p:min(f.sieve.text.NextClear(p), p+lookAhead)]
	n := bytes.IndexByte(text, '$')
	if n < 1 || f.prose(text[:n]) < max(minProse, n/3) {
		return span{}
	}
	return span{p, p + n, dollar}
}

// isLine reports whether the count at p is rather a line end in a text, whose
// next line ends at stop.
func (f *finder) isLine(p, end, stop int) bool {
	isLayout := func(i int) bool { return i >= 0 && i < len(f.data) && f.classes[f.data[i]] == layout }
	if !isLayout(p) || !isLayout(stop) || (f.lead(p) == 0 && !isLayout(p-1)) {
		return false
	}
	return stop > end || f.listed(stop) < 0 || f.data[p-1] == '\r'
}

// flagged reports whether s is likely a name, though no link says so.
func (f *finder) flagged(s span) bool {
	chars := f.data[s.at+1 : s.end]
	needs := minProse
	if s.form == markedName {
		if chars = chars[:len(chars)-1]; len(chars) >= 3 {
			needs = 0 // two bits in the right places say much
		}
	} else {
		count := f.data[s.at]
		inWord := f.classes[count] == upper && f.lead(s.at) > 0
		tail := f.run(f.data[:min(len(f.data), s.end+maxTail+1)], s.end, accent) - s.end
		if count <= countMask || inWord || tail > maxTail {
			return false
		}
	}
	suitsDictionary := !f.names.found || (f.names.marked && s.form == markedName)
	return suitsDictionary && f.prose(chars) >= needs && f.readsAsName(f.data, s)
}

func (f *finder) zstringAt(p int) span {
	data := f.data
	if f.classes[data[p]] < accent || f.lead(p) > 0 {
		return span{}
	}
	end := f.sieve.text.NextClear(p)
	if end >= len(data) || end-p >= lookAhead || data[end] != 0 || f.prose(data[p:end]) < f.needs(p, end+1)+(end-p)/4-1 {
		return span{}
	}
	return span{p, end, zstring}
}

// needs returns the score that the string in data[p:end] must have. One that
// stands alone among NULs may be too short to earn any.
func (f *finder) needs(p, end int) int {
	isClearBefore := p < cell || f.data[p-1]|f.data[p-cell] == 0 || f.last.end >= p-1
	if isClearBefore && (end+1 >= len(f.data) || f.data[end]|f.data[end+1] == 0) {
		return 0
	}
	return minProse
}
