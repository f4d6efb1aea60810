package scan

import "bytes"

// This file judges a string by its own bytes and those around it.

func (f *finder) likelyAt(p int) span {
	lead := f.lead(p)
	if lead > cell {
		return span{}
	}
	z := f.zstringAt(p)
	between := z.form != nothing && (p == 0 || f.data[p-1] == 0) // two NULs
	if end := f.countedAt(p); end > 0 && (!between || end == z.end) {
		return span{p, end, counted}
	}
	if s := nameAt(f.data, p, &f.classes); s.form != nothing && !between && f.flagged(s) {
		return s
	}
	// What looks like its first characters may be a cell and a count.
	for q := p + 1; q <= p+cell && q < z.end; q++ {
		if end := f.countedAt(q); end == z.end || end > 0 && !between {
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
	if end == p+1 || end > len(data) || f.run(data[:end], p+1, accent) < end {
		return 0
	}
	if chars := data[p+1 : end]; f.prose(chars) < f.needs(p, end) {
		return 0
	}
	stop := f.run(data[:min(len(data), end+lookAhead/2)], end, accent)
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
	next := end
	for next < stop {
		next += 1 + int(data[next])
	}
	if next == stop {
		return end // more strings, up to the end of the printable bytes
	}
	return 0
}

// isLine reports whether the count at p is rather a line end in a text, whose
// next line ends at stop.
func (f *finder) isLine(p, end, stop int) bool {
	isLayout := func(i int) bool { return i >= 0 && i < len(f.data) && f.classes[f.data[i]] == layout }
	if !isLayout(p) || !isLayout(stop) || f.lead(p) == 0 && !isLayout(p-1) {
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
	return (!f.names.found || f.names.marked && s.form == markedName) && f.prose(chars) >= needs && f.readsAsName(f.data, s)
}

func (f *finder) zstringAt(p int) span {
	data := f.data
	if f.classes[data[p]] < accent || f.lead(p) > 0 {
		return span{}
	}
	end := p
	for end < len(data) && (f.classes[data[end]] >= accent || f.classes[data[end]] == layout) && end-p < lookAhead {
		end++
	}
	if end == len(data) || data[end] != 0 || f.prose(data[p:end]) < f.needs(p, end+1)+(end-p)/4-1 {
		return span{}
	}
	return span{p, end, zstring}
}

// needs returns the score that the string in data[p:end] must have. One that
// stands alone among NULs may be too short to earn any.
func (f *finder) needs(p, end int) int {
	alone := (p < cell || f.data[p-1]|f.data[p-cell] == 0 || f.last.end >= p-1) && (end+1 >= len(f.data) || f.data[end]|f.data[end+1] == 0)
	if alone {
		return 0
	}
	return minProse
}
