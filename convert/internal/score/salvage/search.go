package salvage

import (
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file finds the cheapest path through some bytes, each step of which is an item or a damage.

// The costs of damage, in bits.
const (
	// damageCost is that of any damage, and freeDamage is added for one that has no simple cause.
	// Columns fit by chance more often than counts do, so that it costs more in them.
	damageCost, columnsDamage, freeDamage = 10, 40, 8
	// shiftCost and flipCost are those of such causes: a lost or added byte, and a changed bit of a count.
	shiftCost, flipCost = 4, 3
	// Lost bytes are the remains of text, or junk. Text pays a little for each byte, so that an intact item costs less.
	lostText, lostColumn = 0.15, 0.5
	junkByte, junkRepeat = 8, 0.25
	junkSwitch           = 6
)

// A search is about the bytes from one item on.
type search struct {
	*Finder
	data    []byte // its own, to try changes in
	offset  int64
	isWhole bool // nothing of the list follows the data
	unread  int  // the bytes at its end that the plain reading does not reach

	costs   *costs
	asText  runningCosts
	nodes   []node
	path    []step
	learned *stats // that of the finder, and the items of the path
}

// A node is a place between items, and the best way to it.
type node struct {
	cost  float64
	from  int
	shift int64    // as in a finder
	kind  stepKind // of the step to it
}

// A stepKind says what some bytes are taken for.
type stepKind uint8

const (
	intact stepKind = iota // an item
	faulty                 // an item with one fault
	lost                   // any other damage
)

// A step of a path.
type step struct {
	start, end int
	kind       stepKind
	shift      int64 // at its start
}

// An openDamage is the cheapest path that ends inside a damaged range.
type openDamage struct {
	cost  float64
	start int
}

func cheaper(a, b openDamage) openDamage {
	if b.cost < a.cost {
		return b
	}
	return a
}

func (s *search) cutAt(at int, shift int64) Item {
	return s.shape.Cut(s.data[at:], s.offset+int64(at)-shift)
}

// dataEnd returns the place from which any path is at its end.
func (s *search) dataEnd() int {
	if s.isWhole {
		return len(sniff.TrimFiller(s.data))
	}
	return len(s.data)
}

// A workspace is memory that one search leaves to the next.
type workspace struct {
	asText runningCosts
	nodes  []node
	stats  *stats
}

// cleared returns n zero values, in the room of old.
func cleared[S ~[]E, E any](old S, n int) S { return append(old[:0], make(S, n)...) }

// run sets the path.
func (s *search) run(p *costs) {
	room := &s.workspace
	if s.shape.Columns > 0 { // several searches are then compared
		room = new(workspace)
	}
	room.asText, room.nodes = cleared(room.asText, len(s.data)+1), cleared(room.nodes, len(s.data)+1)
	s.costs, s.asText, s.nodes = p, room.asText, room.nodes
	p.fillRunningCosts(s.asText, s.data)
	for i := range s.nodes {
		s.nodes[i].cost = math.Inf(1)
	}
	s.nodes[0] = node{shift: s.shift}
	text, junk := openDamage{cost: math.Inf(1)}, openDamage{cost: math.Inf(1)}
	end := s.dataEnd()
	for at := 0; ; at++ {
		way := cheaper(text, junk)
		s.offer(way.start, at, way.cost, lost)
		if at == end {
			break
		}
		if here := s.nodes[at]; here.kind == intact {
			entry := openDamage{here.cost + s.costOfDamage() + freeDamage, at}
			text, junk = cheaper(text, entry), cheaper(junk, entry)
		}
		s.stepFrom(at)
		text, junk = cheaper(text, openDamage{junk.cost + junkSwitch, junk.start}), cheaper(junk, openDamage{text.cost + junkSwitch, text.start})
		text.cost, junk.cost = text.cost+s.costOfLostText(at, at+1), junk.cost+s.costOfJunk(at)
	}
	for at := end; at < len(s.nodes); at++ {
		if s.nodes[at].cost < s.nodes[end].cost {
			end = at
		}
	}
	s.path = nil
	for ; end > 0; end = s.nodes[end].from {
		from := s.nodes[end].from
		if last := len(s.path) - 1; last >= 0 && s.path[last].kind != intact && s.nodes[end].kind != intact {
			s.path[last] = step{from, s.path[last].end, lost, s.nodes[from].shift}
		} else {
			s.path = append(s.path, step{from, end, s.nodes[end].kind, s.nodes[from].shift})
		}
	}
	slices.Reverse(s.path)
}

func (s *search) costOfDamage() float64 {
	if s.shape.Columns > 0 {
		return columnsDamage
	}
	return damageCost
}

func (s *search) costOfLostText(start, end int) float64 {
	extra := lostText
	if s.shape.Columns > 0 {
		extra = lostColumn
	}
	return s.asText.costOfText(start, end) + extra*float64(end-start)
}

func (s *search) costOfJunk(at int) float64 {
	// A sector that was lost is filled with one byte. In columns, NULs are more likely padding.
	b := s.data[at]
	isFiller := b > '~' || (b == 0 && s.shape.Columns == 0)
	if isFiller && at > 0 && b == s.data[at-1] {
		return junkRepeat
	}
	return junkByte
}

// offer records a step from one offset to another, if its total cost is the lowest so far.
func (s *search) offer(from, to int, cost float64, kind stepKind) {
	if to >= len(s.nodes) || cost >= s.nodes[to].cost {
		return
	}
	shift := s.nodes[from].shift
	if kind != intact {
		_, more := s.slotsOf(from, to, shift)
		shift += more
	}
	s.nodes[to] = node{cost, from, shift, kind}
}

// slotsOf returns how many items of one size come nearest to filling some bytes, and by how many bytes those are more.
func (s *search) slotsOf(start, end int, shift int64) (slots, more int64) {
	if s.shape.Stride == nil {
		return 0, 0
	}
	offset, more := s.offset+int64(start)-shift, int64(end-start)
	for {
		stride := int64(s.shape.Stride(offset))
		if 2*more < stride {
			return slots, more
		}
		slots, offset, more = slots+1, offset+stride, more-stride
	}
}

// stepFrom offers the item at a place, and what it would be with one fault.
func (s *search) stepFrom(at int) {
	here := s.nodes[at]
	if here.kind == lost && !s.mayStartItem(at) {
		return
	}
	it := s.cutAt(at, here.shift)
	switch {
	case it.IsCut && !s.isWhole:
		s.offer(at, len(s.data), here.cost+s.costOfStart(at, it), intact)
	case it.IsCut:
		s.offer(at, len(s.data), here.cost+s.costOfStart(at, it)+s.costOfDamage()+freeDamage, faulty)
	case !it.IsBad:
		s.offer(at, at+it.Size, here.cost+s.costOfItem(at, it), intact)
	case s.shape.Stride != nil && here.kind == intact:
		s.offer(at, at+it.Size, here.cost+s.costOfItem(at, it)+s.costOfDamage(), faulty)
	}
	if here.kind != intact {
		return
	}
	if s.shape.Stride != nil {
		s.offerShiftedSlot(at, s.shape.Stride(s.offset+int64(at)-here.shift))
	} else if it.Start > 0 {
		s.offerFaultyString(at)
	} else if s.shape.Columns > 0 && !it.IsCut {
		s.offerShiftedRecord(at, it)
	}
}

// mayStartItem spares most places the cost of a whole record, by its first columns.
func (s *search) mayStartItem(at int) bool {
	const first, slack = 24, 12 // bytes, and bits
	if s.shape.Columns <= first {
		return true
	}
	end := min(at+first, len(s.data))
	return s.costs.costOfColumns(s.data[at:end], 0, textscore.Edge) <= s.asText.costOfText(at, end)+slack
}

// costOfStart returns the cost of an item that is cut, and so longer than what is seen of it.
func (s *search) costOfStart(at int, it Item) float64 {
	if s.shape.Columns > 0 {
		return s.costOfItem(at, it)
	}
	const anyLength = 8
	return max(anyLength, s.costs.lengths[lengthClass(it.Size)]) + s.costOfString(at+it.Start, at+it.End)
}

// offerFaultyString offers a counted string that has lost or gained a byte, or has a bit of its count changed.
func (s *search) offerFaultyString(at int) {
	here := s.nodes[at]
	it := s.cutAt(at, here.shift)
	offer := func(it Item, more int, cost float64) {
		if it.End+more < it.Start || at+it.Size+more > len(s.data) {
			return
		}
		cost += s.costs.lengths[lengthClass(it.End-it.Start)] + s.costOfString(at+it.Start, at+it.End+more)
		s.offer(at, at+it.Size+more, here.cost+s.costOfDamage()+cost, faulty)
	}
	if !it.IsCut {
		offer(it, -1, shiftCost)
		offer(it, 1, shiftCost)
	}
	for i := at; i < min(at+it.Start, len(s.data)); i++ {
		for bit := range 8 {
			s.data[i] ^= 1 << bit
			flipped := s.cutAt(at, here.shift)
			s.data[i] ^= 1 << bit
			if !flipped.IsBad {
				offer(flipped, 0, flipCost)
			}
		}
	}
}

// offerShiftedRecord offers a record of varying length whose texts have lost or gained a byte.
func (s *search) offerShiftedRecord(at int, it Item) {
	for _, more := range []int{-1, 1} {
		if end := at + it.Size + more; end <= len(s.data) && end > at {
			s.offer(at, end, s.nodes[at].cost+s.costOfDamage()+shiftCost+s.costOfItem(at, Item{Size: end - at}), faulty)
		}
	}
}

// offerShiftedSlot offers an item of one size that has lost or gained a byte, wherever that costs least.
func (s *search) offerShiftedSlot(at, size int) {
	for _, more := range []int{-1, 1} {
		if end := at + size + more; end <= len(s.data) && end > at {
			s.offer(at, end, s.nodes[at].cost+s.costOfDamage()+shiftCost+s.costOfShifted(s.data[at:end], more), faulty)
		}
	}
}

// costOfShifted takes an item whose bytes, from some place on, stand more columns too far to the right.
func (s *search) costOfShifted(item []byte, more int) float64 {
	// Both are the cost of the bytes so far: with no slip among them, and with one.
	inStep, slipped, before := 0.0, math.Inf(1), textscore.Edge
	if more < 0 {
		slipped = 0
	}
	for i, b := range item {
		ofColumn := func(column int) float64 {
			if column < 0 || column >= len(s.costs.columns) {
				return s.costs.text.KindCost(before, b)
			}
			return s.costs.costOfColumns(item[i:i+1], column, before)
		}
		slipped += ofColumn(i - more)
		if more > 0 {
			slipped = min(slipped, inStep+junkByte)
		}
		if inStep += ofColumn(i); more < 0 {
			slipped = min(slipped, inStep)
		}
		before = textscore.KindOf(b)
	}
	return slipped
}

// initialStats learns the columns from the first few items, and only the byte frequencies from the others.
func (s *search) initialStats(firstItems int) *stats {
	l := s.stats.clone()
	for at := 0; at < len(s.data); {
		it := s.cutAt(at, s.shift)
		if !it.IsBad && it.Controls == 0 && l.filled < firstItems {
			l.add(s.data[at:], it)
		} else {
			l.text.Add(s.data[at : at+it.Size])
		}
		at += it.Size
	}
	return l
}

func (s *search) itemOf(st step) Item { return s.cutAt(st.start, st.shift) }

// learnFromPath sets s.learned to the finder's statistics and those of the path. It reuses the memory of room.
func (s *search) learnFromPath(room *stats) {
	s.learned = s.stats.copyTo(room)
	for _, st := range s.path {
		if it := s.itemOf(st); st.kind != intact {
			s.learned.lostBytes += st.end - st.start
		} else if !it.IsCut {
			s.learned.add(s.data[st.start:], it)
		}
	}
}

// isLostToEnd reports whether a damage starts in the first half of the window and reaches nearly to its end, so
// that the window must grow.
func (s *search) isLostToEnd() bool {
	isOpen := func(st step) bool { return st.kind != intact && st.start < len(s.data)/2 && st.end > len(s.data)*3/4 }
	return !s.isWhole && slices.ContainsFunc(s.path, isOpen)
}
