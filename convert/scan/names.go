package scan

import (
	"encoding/binary"
	"slices"
)

const (
	countMask = 0x1F
	// A link mostly points to one of the last few names: F83 has four chains.
	linkReach = 8
	minVotes  = 3
)

// nameAt returns the span at p if its bytes have the shape of a name.
func nameAt(data []byte, p int, t *classes) span {
	end := p + 1 + int(data[p]&countMask)
	if end == p+1 || end > len(data) {
		return span{}
	}
	for _, c := range data[p+1 : end-1] {
		if t[c] < accent || c == ' ' {
			return span{}
		}
	}
	switch last := data[end-1]; {
	case data[p] >= 0x80 && last > 0x80+' ' && last < 0xFF:
		return span{p, end, markedName}
	case t[last] >= accent && last != ' ':
		return span{p, end, plainName}
	}
	return span{}
}

// A dictionary knows the names that link cells confirm. The link stands before
// the count, and holds the address of an earlier name, less some constant.
type dictionary struct {
	found, marked bool    // there is one; it has names as F83 stores them
	state         []state // for each byte of the piece
	likes         []int   // where the bytes have the shape of a name
	votes         *[1 << 16]uint16
}

type state uint8

const (
	shaped state = iota + 1
	newest       // of a chain: nothing links to it
	oldest
	confirmed
)

func (d *dictionary) has(p int) bool { return d.state[p] == confirmed }

func (d *dictionary) study(data []byte, places []int32, t *classes) {
	d.found, d.marked, d.likes = false, false, d.likes[:0]
	d.state = append(d.state[:0], make([]state, len(data))...)
	var voters []int
	for _, place := range places {
		p := int(place)
		if p < cell {
			continue
		}
		if s := nameAt(data, p, t); s.form != nothing {
			d.state[p], d.likes = shaped, append(d.likes, p)
			if s.end-p > 3 && (t[data[p]] < accent || t[data[p-1]] < accent || t[data[p-cell]] < accent) {
				voters = append(voters, p)
			}
		}
	}
	if d.votes == nil {
		d.votes = new([1 << 16]uint16)
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if base, ok := d.vote(data, order, voters); ok {
			d.found = true
			d.confirm(data, t, order, base)
		}
	}
}

// vote returns the constant by which most links differ from where names are.
func (d *dictionary) vote(data []byte, order binary.ByteOrder, voters []int) (base uint16, ok bool) {
	clear(d.votes[:])
	for i, p := range voters {
		link := order.Uint16(data[p-cell:])
		for _, earlier := range voters[max(i-linkReach, 0):i] {
			if v := &d.votes[link-uint16(earlier)]; *v < 1<<16-1 {
				*v++
			}
		}
	}
	most := slices.Max(d.votes[:])
	// Chance gives each constant about this many, and the luckiest a few times more.
	chance := len(voters) * linkReach >> 16
	return uint16(slices.Index(d.votes[:], most)), int(most) >= minVotes+len(voters)/100+4*chance
}

// confirm marks the names on chains of two links or more. At the end of a
// chain one link could be chance, so there the name must read like one.
func (d *dictionary) confirm(data []byte, t *classes, order binary.ByteOrder, base uint16) {
	target := func(p int) int {
		to := p - int(uint16(p)-(order.Uint16(data[p-cell:])-base))
		if to < 0 || to >= p-cell || d.state[to] == 0 {
			return -1
		}
		return to
	}
	raise := func(p int, to state) { d.state[p] = max(d.state[p], to) }
	for _, p := range d.likes {
		if middle := target(p); middle >= 0 && target(middle) >= 0 {
			raise(p, newest)
			raise(middle, confirmed)
			raise(target(middle), oldest)
		}
	}
	var marked, plain int
	for _, p := range d.likes {
		if d.state[p] == confirmed && nameAt(data, p, t).form == markedName {
			marked++
		} else if d.state[p] == confirmed {
			plain++
		}
	}
	for _, p := range d.likes {
		s := nameAt(data, p, t)
		usual := s.form == markedName && 10*marked >= plain || s.form == plainName && 10*plain >= marked
		d.marked = d.marked || usual && s.form == markedName
		if !usual {
			d.state[p] = shaped
		} else if (d.state[p] == oldest || d.state[p] == newest && s.end-p > 2) && t.readsAsName(data, s) {
			d.state[p] = confirmed
		}
	}
}

// readsAsName reports whether s is in upper case, as systems store names.
func (t *classes) readsAsName(data []byte, s span) bool {
	chars := data[s.at+1 : s.end]
	if s.form == markedName {
		chars = chars[:len(chars)-1]
	}
	return !slices.ContainsFunc(chars, func(c byte) bool { return t[c] == lower || t[c] == accent })
}
