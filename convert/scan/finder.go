package scan

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

const (
	cell     = 2 // bytes, on both machines
	maxTail  = 3 // printable bytes of code that may follow a string
	minProse = 2
)

type form uint8

const (
	nothing form = iota
	counted
	listed // counted, in a list, and so with no control character
	zstring
	plainName
	markedName // with bit 7 in its last character
)

func (f form) kind() Kind {
	switch f {
	case counted, listed:
		return Counted
	case zstring:
		return ZString
	}
	return Name
}

// A span is a find in the current piece. Its characters end at end.
type span struct {
	at, end int
	form    form
}

func (s span) start() int {
	if s.form == zstring {
		return s.at
	}
	return s.at + 1
}

// A finder works through the input a piece at a time.
type finder struct {
	classes
	data     []byte
	atEOF    bool
	pos      int
	last     span // the last find
	zstrings int  // how many in a row have reached pos
	list     bool // a list of counted strings has reached pos

	studied       bool    // names and markers are those of this piece
	places, ahead []int32 // from sift; those not yet passed
	names         dictionary
	markers       markers
	found         []span
}

// slide drops what has been scanned, and returns how many bytes that is.
func (f *finder) slide() int {
	n := f.pos - lookBack
	f.data = f.data[:copy(f.data, f.data[n:])]
	f.pos, f.last.at, f.last.end = f.pos-n, f.last.at-n, max(f.last.end-n, -2*lookBack)
	return n
}

// findAll returns the finds that start in this piece, short of its look-ahead.
func (f *finder) findAll() []span {
	data, stop := f.data, len(f.data)
	if !f.atEOF {
		stop -= lookAhead
	}
	f.found, f.studied = f.found[:0], false
	for f.pos < stop {
		if f.list {
			f.followList(stop)
			continue
		}
		if f.last.form == zstring && f.last.end == f.pos && f.followZStrings(stop) {
			continue
		}
		if f.studied && f.pos != f.last.end {
			for len(f.ahead) > 0 && int(f.ahead[0]) < f.pos {
				f.ahead = f.ahead[1:]
			}
			if len(f.ahead) == 0 || int(f.ahead[0]) >= stop {
				f.pos = stop
				break
			}
			f.pos = int(f.ahead[0])
		}
		p := f.pos
		if p+1 >= len(data) || f.classes[data[p+1]] <= layout && f.classes[data[p]] == control {
			f.pos++
		} else if f.list = f.startsList(p); f.list {
			continue
		} else if s := f.findAt(p); s.form == nothing {
			f.pos++
		} else {
			f.found, f.last, f.pos = append(f.found, s), s, s.end
		}
	}
	return f.found
}

// listed returns the end of the counted string at p, if it has no control
// character, and otherwise -1.
func (f *finder) listed(p int) int {
	end := p + 1 + int(f.data[p])
	if end > len(f.data) || transcode.IndexControl(f.data[p+1:end]) >= 0 {
		return -1
	}
	return end
}

// startsList reports whether several counted strings of text follow one
// another from p on. Plain text would do that too, so some count must be a
// control character.
func (f *finder) startsList(p int) bool {
	if f.data[p] == 0 || f.lead(p) > cell {
		return false
	}
	const many, few = 12, 3 // of any characters; that each read like text
	strings, wordy, controls := 0, 0, 0
	for gap := false; p < len(f.data) && strings < many; {
		end := f.listed(p)
		if end < 0 || gap && end == p+1 {
			break
		}
		if f.classes[f.data[p]] == control {
			controls++
		}
		if gap = end == p+1; !gap { // a NUL between two is padding
			if wordy == strings && f.prose(f.data[p+1:end]) > 0 && f.run(f.data[:end], p+1, accent) == end {
				wordy++
			}
			strings++
		}
		p = end
	}
	return controls > 0 && (wordy >= few || strings == many || strings >= few && p == len(f.data))
}

func (f *finder) followList(stop int) {
	p, last, found := f.pos, f.last, f.found
	for p < stop {
		end := f.listed(p)
		if end > p+1 {
			last = span{p, end, listed}
			found = append(found, last)
		} else if end < 0 || p-last.end >= cell {
			f.list = false
			break
		}
		p = end
	}
	f.pos, f.last, f.found = p, last, found
}

// followZStrings takes the strings that come right after a null-terminated one,
// and reports whether there are any. Once there are a few, any characters will do.
func (f *finder) followZStrings(stop int) bool {
	const few = 3
	before := f.pos
	for f.pos < stop && f.pos+1 < len(f.data) {
		p := f.pos + 1
		s := span{p, p + bytes.IndexByte(f.data[p:], 0), zstring}
		if f.zstrings < few || s.end <= p || transcode.IndexControl(f.data[p:s.end]) >= 0 {
			if s = f.zstringAt(p); s.form == nothing || s.end-p <= cell {
				f.zstrings = 0
				break
			}
		}
		f.found, f.last, f.pos, f.zstrings = append(f.found, s), s, s.end, min(f.zstrings+1, few)
	}
	return f.pos > before
}

// lead returns how many printable bytes of no find stand before p, up to cell+1.
func (f *finder) lead(p int) (n int) {
	for n <= cell && p-n > max(f.last.end, 0) && f.classes[f.data[p-n-1]] >= accent {
		n++
	}
	return n
}

// findAt returns the find that starts at p. One for which the piece as a whole
// speaks goes before one that starts just before it and only looks right.
func (f *finder) findAt(p int) span {
	if !f.studied {
		f.studied = true
		f.places = f.sift(f.places, f.data)
		f.ahead = f.places
		f.names.study(f.data, f.places, &f.classes)
		f.markers.study(f)
	}
	if s := f.certainAt(p); s.form != nothing {
		return s
	}
	s := f.likelyAt(p)
	for q := p + 1; q < s.end; q++ {
		if (q <= p+2*cell+1 || f.names.has(q)) && f.certainAt(q).form != nothing {
			return span{}
		}
	}
	return s
}

func (f *finder) certainAt(p int) span {
	if f.names.has(p) {
		return nameAt(f.data, p, &f.classes)
	}
	if p >= cell && f.markers.has(f.data[p-cell:]) {
		if end := f.compiled(p); end > p+1 {
			return span{p, end, counted}
		}
	}
	return span{}
}

// compiled returns the end of the counted string at p if its bytes could be a
// message, and otherwise -1.
func (f *finder) compiled(p int) int {
	end := p + 1 + int(f.data[p])
	if end > len(f.data) || f.run(f.data[:end], p+1, layout) < end {
		return -1
	}
	return end
}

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
	if f.classes[data[p]] == layout && p > 0 && stop < len(data) && f.classes[data[stop]] == layout && (f.lead(p) > 0 || f.classes[data[p-1]] == layout) && (stop > end || f.listed(stop) < 0 || data[p-1] == '\r') {
		return 0 // a line of text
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

// flagged reports whether s is likely a name, though no link says so.
func (f *finder) flagged(s span) bool {
	chars := f.data[s.at+1 : s.end]
	if s.form == markedName {
		chars = chars[:len(chars)-1]
	} else if flags := f.data[s.at] &^ countMask; flags == 0 || f.classes[f.data[s.at]] == upper && f.lead(s.at) > 0 || f.run(f.data[:min(len(f.data), s.end+maxTail+1)], s.end, accent)-s.end > maxTail {
		return false
	}
	return (!f.names.found || f.names.marked && s.form == markedName) && f.prose(chars) >= minProse && f.readsAsName(f.data, s)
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
