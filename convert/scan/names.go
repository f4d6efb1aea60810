package scan

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

const (
	countMask = 0x1F
	// A link mostly points to one of the last few names: F83 has four chains.
	linkReach = 8
	minVotes  = 3
	maxVotes  = 200
)

// nameAt returns the span at p if its bytes have the shape of a name.
func (f *finder) nameAt(p int) span {
	data, start, shape := f.data, p+1, plainName
	if start < len(data) && data[start] == 0 {
		start, shape = start+1, wideName
	}
	end := start + int(data[p]&countMask)
	if end == start || end > len(data) {
		return span{}
	}
	missing := end - start - f.sieve.other[inName].Run(start)
	switch last := data[end-1]; {
	case missing > 1:
		return span{}
	case shape == plainName && data[p]&last >= 0x80 && last > 0x80+' ' && last < 0xFF:
		return span{p, end, markedName}
	case missing <= 0:
		return span{p, end, shape}
	}
	return span{}
}

// A nameChain knows the names that link cells confirm. The link stands before
// the count, and holds the address of an earlier name, less some constant.
type nameChain struct {
	found, marked bool // there is one; it has names as F83 stores them
	confirmed     byteset.Mask

	shaped  []int32 // where the sieve has left the shape of a name
	voters  []int32 // those that are too long to be chance, and not in a text
	linking []int32 // those that may link to a name
	votes   *[1 << 16]uint8
	// short has the places where a name of one or two characters could be.
	short []int32
	room  byteset.Mask // for the places of these lists
	// A name is linked if it is on a chain of two links or more, and in the middle of one if it
	// is confirmed. At the end of a chain one link could be chance.
	linked, passed byteset.Mask
	chained        []span
}

func (d *nameChain) has(p int) bool { return d.confirmed.Has(p) }

func cleared(m byteset.Mask, data []byte) byteset.Mask {
	return append(m[:0], make(byteset.Mask, len(data)/byteset.Word+2)...)
}

func (d *nameChain) study(f *finder) {
	data, t := f.data, &f.classes
	d.marked, d.confirmed = false, cleared(d.confirmed, data)
	d.sortOut(f)
	if d.votes == nil {
		d.votes = new([1 << 16]uint8)
	}
	d.linked, d.passed, d.chained = cleared(d.linked, data), cleared(d.passed, data), slices.Grow(d.chained[:0], len(d.shaped)/2)
	little, littleVotes := d.vote(data, littleEndian, 1)
	step := 1
	if littleVotes >= maxVotes { // the other order then needs so many votes that a sample shows them
		step = 4
	}
	big, bigVotes := d.vote(data, bigEndian, step)
	// Chance gives each constant about this many, and the luckiest a few times more. Links that
	// are read in the wrong order agree now and then too.
	chance := len(d.voters) * linkReach >> 16
	enough := max(min(minVotes+len(d.voters)/100+4*chance, maxVotes), max(littleVotes, bigVotes)/4)
	d.found = max(littleVotes, bigVotes) >= enough
	if d.found {
		d.findShort(f)
	}
	if littleVotes >= enough {
		d.follow(f, littleEndian, little)
	}
	if bigVotes >= enough {
		d.follow(f, bigEndian, big)
	}
	d.confirm(data, t)
}

// sortOut sets shaped and voters, with no branch on the data.
func (d *nameChain) sortOut(f *finder) {
	d.room = append(d.room[:0], f.sieve.inName.names...)
	for w := range d.room {
		d.room[w] &= f.sieve.eligible[w]
	}
	d.room[0] &^= 1<<cell - 1 // these have no room for a link
	d.shaped = d.room.AppendIndexes(d.shaped[:0])
	data, shaped, voters := f.data, d.shaped, append(d.voters[:0], d.shaped...)
	var nShaped, nVoters uint64
	for _, p := range shaped {
		head := [4]byte(data[p-cell:]) // the link, the count and what follows it
		length := int(head[cell] & countMask)
		last := int(p) + length + int(bit(head[cell+1] == 0))
		if last >= len(data) {
			continue
		}
		isShaped := bit(length >= 2) & (bit(data[last] >= 0x80) | bit(data[last] > ' ')&bit(data[last] != 0x7F))
		isInText := bit(f.classes[head[0]] >= accent) & bit(f.classes[head[1]] >= accent) & bit(f.classes[head[cell]] >= accent)
		shaped[nShaped], voters[nVoters] = p, p
		nShaped, nVoters = nShaped+isShaped, nVoters+isShaped&bit(length > 2)&^isInText
	}
	d.shaped, d.voters = shaped[:nShaped], voters[:nVoters]
}

// A byteOrder is the number of bits by which a cell is turned once it is read with its low byte first.
type byteOrder int

const littleEndian, bigEndian byteOrder = 0, 8

func linkOf(data []byte, p int, order byteOrder) uint16 {
	return bits.RotateLeft16(binary.LittleEndian.Uint16(data[p-cell:p]), int(order))
}

// vote returns the constant by which most links differ from where names are, and about how many
// do. It asks one voter in each step, and stops counting where the result is beyond doubt.
func (d *nameChain) vote(data []byte, order byteOrder, step int) (base uint16, n int) {
	votes, voters := d.votes, d.voters
	clear(votes[:])
	most := uint8(0)
	for i := 0; i < len(voters) && int(most)*step < maxVotes; i += step {
		link := linkOf(data, int(voters[i]), order)
		for _, earlier := range voters[max(i-linkReach, 0):i] {
			constant := link - uint16(earlier)
			n := votes[constant] + 1
			if votes[constant] = n; n > most {
				most, base = n, constant
			}
		}
	}
	return base, int(most) * step
}

// follow goes down the chain from each of those names, and so reaches the others too.
func (d *nameChain) follow(f *finder, order byteOrder, base uint16) {
	data := f.data
	address := func(at int) int { // of the name that the one at at links to, or 0
		to := at - int(uint16(at)-(linkOf(data, at, order)-base))
		return to * int(bit(to >= cell)&bit(to < at-cell))
	}
	target := func(s span) span {
		if to := address(s.at); to > 0 {
			return f.nameAt(to)
		}
		return span{}
	}
	link := func(s span) {
		if s.form != nothing && !d.linked.Has(s.at) {
			d.linked.Add(s.at)
			d.chained = append(d.chained, s)
		}
	}
	// Most shapes are chance, and link to no name.
	d.linking = append(d.linking[:0], d.shaped...)
	linking, names, n := d.linking, f.sieve.inName.names, uint64(0)
	for _, p := range linking {
		linking[n] = p
		to := address(int(p))
		n += bit(names.Has(to)) & bit(data[to]&countMask != 0)
	}
	for _, p := range slices.Backward(linking[:n]) {
		if d.passed.Has(int(p)) {
			continue
		}
		middle := target(span{at: int(p)})
		if middle.form == nothing {
			continue
		}
		first := middle.at
		for !d.passed.Has(middle.at) {
			oldest := target(middle)
			if oldest.form == nothing {
				break
			}
			d.passed.Add(middle.at)
			link(middle)
			link(oldest)
			middle = oldest
		}
		if d.passed.Has(first) && !d.linked.Has(int(p)) {
			link(f.nameAt(int(p)))
		}
	}
	// The newest names of a vocabulary may be too short for the sieve, as an editor's are. Such a
	// one counts if it links to a name that nothing else does.
	newest := make(byteset.Mask, 1<<16/byteset.Word) // the links that lead to such
	for _, s := range d.chained {
		if !d.passed.Has(s.at) {
			newest.Add(int(uint16(s.at) + base))
		}
	}
	for _, p := range d.short {
		if !newest.Has(int(linkOf(data, int(p), order))) {
			continue
		}
		if to := address(int(p)); d.linked.Has(to) && !d.passed.Has(to) {
			link(f.nameAt(int(p)))
			newest.Add(int(uint16(p) + base))
		}
	}
}

var shortCounts = byteset.New(func(c byte) bool { return c&countMask == 1 || c&countMask == 2 })

// findShort sets short.
func (d *nameChain) findShort(f *finder) {
	d.room = shortCounts.Mask(d.room, f.data)
	var chars window
	for w := range len(d.room) - 1 {
		chars = chars.moveTo(f.sieve.other[inName], w)
		d.room[w] &= chars.ahead(1) & f.sieve.inName.names[w]
	}
	d.room[0] &^= 1<<cell - 1
	d.short = d.room.AppendIndexes(d.short[:0])
}

// confirm takes the linked names that have the usual shape. One at the end of a chain must also
// read like a name.
func (d *nameChain) confirm(data []byte, t *classes) {
	var shapes [forms]int
	for _, s := range d.chained {
		if d.passed.Has(s.at) {
			shapes[s.form]++
		}
	}
	most := slices.Max(shapes[:])
	for _, s := range d.chained {
		if isUsual := 10*shapes[s.form] >= most; isUsual && (d.passed.Has(s.at) || t.readsAsName(data, s)) {
			d.confirmed.Add(s.at)
			d.marked = d.marked || s.form == markedName
		}
	}
}

// readsAsName reports whether s is in upper case, as systems store names.
func (t *classes) readsAsName(data []byte, s span) bool {
	chars := data[s.start():s.end]
	if s.form == markedName {
		chars = chars[:len(chars)-1]
	}
	return !slices.ContainsFunc(chars, func(c byte) bool { return t[c] == lower || t[c] == accent })
}
