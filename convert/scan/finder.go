package scan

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
