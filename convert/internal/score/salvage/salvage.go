// Package salvage finds the damage in items that follow one another, such as counted strings or records.
//
// One bad count or one lost byte misaligns all later items, and they may still parse without an error. So we learn
// from the file what its items look like, and search for the cheapest way to explain the bytes as items and
// damage: a shortest path, with costs in bits. A damage on that path is reported only if it explains the bytes
// clearly better than the plain reading, which takes the items as they come.
//
// The search works on a few KiB at a time, and only where the items differ from the earlier ones.
package salvage

import (
	"bytes"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// A Shape says how the items of a format lie in a file.
type Shape struct {
	// Cut returns the item at the start of data, which is not empty and is all that there is. In a file with
	// no byte lost or added, it would stand at offset.
	Cut func(data []byte, offset int64) Item
	// Columns is how many bytes at the start of an item have a meaning by their place, as in a record or a slot.
	Columns int
	// Stride returns the size of the item at offset, if that does not depend on its bytes. Otherwise it is nil.
	Stride func(offset int64) int
	// Count is how many items there are at most, or below 0 if they go on to the end of the file.
	Count int64
}

// An Item is one string or record. Its characters lie from Start to End, behind any count.
type Item struct {
	Start, End, Size int
	IsBad            bool // reading it is an error
	IsCut            bool // the data ends inside it
	EndsList         bool
	// Controls counts the bytes in the texts of its columns that are no text, and Oddities what else is
	// allowed there but rare, such as a text that starts with padding.
	Controls, Oddities int
}

// A Damage is a range of bytes that holds no intact item.
type Damage struct {
	Start, End int64
	// Slots is how many items of one size it stands for, and Shift how many bytes more it has than those.
	Slots, Shift int64
	// IsOneItem is set if it is just an item with an error, after which the next is in step.
	IsOneItem bool
	Mend      *fault.Mend // nil unless one changed byte makes it an intact item
}

// maxColumns is the size of the largest record or slot that is searched. The work for each byte grows with it.
const maxColumns = 4 << 10

const (
	// minWindow is how many bytes are searched at once; for large items it is windowItems of them. Only the first
	// half of the result is final, since damage may show only some items later.
	minWindow, windowItems = 4 << 10, 12
	// maxDamage is how far the window grows while the items do not line up again.
	maxDamage = 128 << 10
	// training is how many bytes at the start of a file are searched whatever they hold.
	training = 16 << 10
)

// A Finder finds the damage in one file, which it is given in order.
type Finder struct {
	shape     Shape
	window    int
	stats     *stats
	costs     *costs // this and filter are derived from stats, and nil until needed
	filter    *Filter
	workspace workspace

	suspect    *Damage
	cleanBytes int   // bytes that were searched without finding damage
	searched   int   // bytes so far
	shift      int64 // how many more bytes the file has had than it should
	left       int64 // items, if they are counted
	isProbe    bool
	isSample   bool // the probe has only the start of its file
	isDone     bool // the list has ended, or is no list of texts
}

// NewFinder returns a finder for items of the given shape.
func NewFinder(shape Shape) *Finder {
	return &Finder{
		shape: shape, window: max(minWindow, windowItems*shape.Columns), stats: newStats(shape.Columns),
		left: shape.Count, isDone: shape.Columns > maxColumns || shape.Count == 0,
	}
}

// ForProbe lets f give up on a file that has much damage, since that is more likely of another format.
// Unless it gets the whole file, it also leaves alone what shows no clear sign, since that tells nothing of the format.
func (f *Finder) ForProbe(isWhole bool) *Finder {
	f.isProbe, f.isSample = true, !isWhole
	return f
}

// Scan returns the damage in data, which starts with an item at offset in the file, and for how many bytes that is all.
// The next call starts there, and has more data if that was not far.
func (f *Finder) Scan(data []byte, offset int64, atEOF bool) (found []Damage, settled int) {
	for settled < len(data) && !f.isDone {
		if f.isTrained() {
			usual, isAll := f.skipUsual(data[settled:], offset+int64(settled), atEOF)
			if settled += usual; isAll {
				break
			}
		}
		damage, size := f.searchFrom(data[settled:], offset+int64(settled), atEOF)
		if size == 0 {
			break
		}
		found, settled = append(found, damage...), settled+size
		const intactPerLost = 2
		if f.isProbe && (!f.stats.isText() || intactPerLost*f.stats.lostBytes > f.stats.intactBytes+maxLostInSmallFile) {
			return nil, len(data)
		}
	}
	if atEOF || f.isDone {
		return found, len(data)
	}
	return found, settled
}

// FindAll returns the damage in all of r, which starts with an item at offset in its file.
func FindAll(r io.Reader, offset int64, shape Shape) (all []Damage, err error) {
	f := NewFinder(shape)
	var pending bytes.Buffer
	for err == nil && !f.isDone && pending.Len() <= 2*fault.MaxString {
		_, err = io.CopyN(&pending, r, int64(max(pending.Len(), maxDamage)))
		found, size := f.Scan(pending.Bytes(), offset, err == io.EOF)
		all, offset = append(all, found...), offset+int64(len(pending.Next(size)))
	}
	if err == io.EOF {
		err = nil
	}
	return all, err
}

// Suspect returns the first range that looks damaged but has too little evidence to be skipped, or nil.
func (f *Finder) Suspect() *Damage { return f.suspect }

// IsDone reports whether f will find nothing more.
func (f *Finder) IsDone() bool { return f.isDone }

func (f *Finder) isTrained() bool { return f.searched >= training }

func (f *Finder) cut(data []byte, offset int64) Item { return f.shape.Cut(data, offset-f.shift) }

// Pass tells f that the caller has checked and skipped so many items.
func (f *Finder) Pass(items int64) {
	if f.left > 0 {
		f.left = max(f.left-items, 0)
		f.isDone = f.isDone || f.left == 0
	}
}

// skipUsual returns the bytes that need no search, and whether those are all the whole items of data.
func (f *Finder) skipUsual(data []byte, offset int64, atEOF bool) (size int, isAll bool) {
	var starts []int // of the last items, which may be the cause of what shows later
	for at := 0; at < len(data); {
		it := f.cut(data[at:], offset+int64(at))
		if it.IsCut && !atEOF && len(data)-at < f.window {
			return size, true
		}
		if int64(len(starts)) == f.left || it.EndsList || !f.isUsual(data[at:], it) {
			return size, false
		}
		for starts = append(starts, at); at-starts[0] > f.window/4; starts = starts[1:] {
			size = starts[1]
			f.Pass(1)
		}
		at += it.Size
	}
	return size, true
}

// searchFrom searches the start of data, and returns the damage and how many bytes are settled. A size of 0 asks
// for more data.
func (f *Finder) searchFrom(data []byte, offset int64, atEOF bool) (found []Damage, size int) {
	for window := f.window; ; window *= 2 {
		if len(data) < window && !atEOF {
			return nil, 0
		}
		s := f.searchList(data[:min(window, len(data))], offset, atEOF && len(data) <= window)
		if s.isLostToEnd() && window < maxDamage && !(f.isProbe && window > f.window) {
			continue
		}
		found, size = f.decide(s)
		if first := f.cut(data, offset); size == 0 && (atEOF || !first.IsCut) { // it is longer than the reach
			size = first.Size
			f.Pass(1)
		}
		if f.searched += size; found == nil && s.costs != nil {
			f.cleanBytes += size
		}
		f.isDone = f.isDone || (f.isTrained() && !f.stats.isText())
		return found, size
	}
}

// searchList looks past the end that the list has by its count or its end mark only if damage may have
// faked that end. Any other data may follow an intact list.
func (f *Finder) searchList(data []byte, offset int64, isWhole bool) *search {
	end, hasError := 0, false
	for n := int64(0); end < len(data) && n != f.left; n++ {
		it := f.cut(data[end:], offset+int64(end))
		if it.EndsList {
			break
		}
		end, hasError = end+it.Size, hasError || it.IsBad
	}
	if end < len(sniff.TrimFiller(data)) && !hasError {
		s := f.search(data[:end], offset, true)
		if s.endsWithPlainReading() {
			return s
		}
		s = f.search(data, offset, isWhole)
		s.unread = len(data) - end
		return s
	}
	return f.search(data, offset, isWhole)
}

// search finds the cheapest path through data. Until the finder has seen enough items, it learns from a first path
// and searches again.
func (f *Finder) search(data []byte, offset int64, isWhole bool) *search {
	s := &search{Finder: f, data: slices.Clone(data), offset: offset, isWhole: isWhole}
	level := s.takePlainPath()
	if level == unsuspicious || (level == slightlySuspicious && f.isSample) {
		return s
	}
	if f.workspace.stats == nil {
		f.workspace.stats = new(stats)
	}
	s.learnFromPath(f.workspace.stats)
	switch isNew := f.stats.items < enoughItems; {
	case !isNew && level == suspicious:
		s.refine(f.stats, 1)
	case !isNew:
		s.refine(s.learned, 1)
	case level == slightlySuspicious:
		s.refine(s.learned, rounds)
	case f.shape.Columns == 0:
		s.refine(f.stats, rounds)
	default:
		return s.bestOfStarts()
	}
	return s
}

// rounds is how often the search is repeated with the statistics of its last path.
const rounds = 3

func (s *search) refine(l *stats, rounds int) {
	for round, last := 0, s.path; round < rounds; round, last, l = round+1, s.path, s.learned {
		if s.run(l.costs()); slices.Equal(s.path, last) {
			return
		}
		s.learnFromPath(new(stats))
	}
}

// bestOfStarts trains on the first 0, 4 and 16 items in turn, and returns the cheapest result. Columns must be
// learned from some items, and the damage may be among them.
func (s *search) bestOfStarts() (best *search) {
	for _, firstItems := range []int{0, 4, 16} {
		other := *s
		if other.refine(s.initialStats(firstItems), rounds); best == nil || other.cost() < best.cost() {
			best = &other
		}
	}
	return best
}

func (s *search) cost() float64 { return s.nodes[s.path[len(s.path)-1].end].cost }

// After enoughItems, a few more hardly change the statistics.
const enoughItems = 200
