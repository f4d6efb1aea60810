// Package match finds out which old item (a string, a line or a record) each item of an edited file comes from,
// so that the bytes which its text does not show can stay with it.
package match

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"sort"
)

// None stands in the place of an index.
const None = -1

// A Matching says which old item each item of an edited file comes from.
type Matching struct {
	before, now []uint32 // the sums of the old items, and of the new ones
	From        []int    // for each new item, the index of its old one
	To          []int    // and the other way round

	isGuessed map[int]bool // the old items that are paired only by their place
	mayBeNew  map[int]bool // the old items with no partner, which a new one may yet come from
}

// New pairs no item yet.
func New(before, now []uint32) *Matching {
	m := &Matching{before: before, now: now, From: make([]int, len(now)), To: make([]int, len(before))}
	m.isGuessed, m.mayBeNew = make(map[int]bool), make(map[int]bool)
	for j := range m.From {
		m.From[j] = None
	}
	for i := range m.To {
		m.To[i] = None
	}
	return m
}

// Unedited returns the matching of a file with itself.
func Unedited(sums []uint32) *Matching {
	m := &Matching{before: sums, now: sums, From: make([]int, len(sums))}
	for j := range m.From {
		m.From[j] = j
	}
	m.To = m.From
	return m
}

// Equal pairs the items that are unchanged, wherever they have moved.
// Equal items are told apart by their neighbours, and else taken in order.
func Equal(before, now []uint32) *Matching {
	m := New(before, now)
	olds, news := newSumIndex(before), newSumIndex(now)
	for equal := range news.groups() {
		if partners := olds.find(now[equal[0]]); len(equal) == 1 && len(partners) == 1 {
			m.pair(partners[0], equal[0])
		}
	}
	for j := range now {
		if i, ok := m.afterPrevious(j); ok {
			m.pairIfEqual(i, j)
		}
	}
	for j := len(now) - 1; j >= 0; j-- {
		if i, ok := m.beforeNext(j); ok {
			m.pairIfEqual(i, j)
		}
	}
	for equal := range news.groups() {
		partners := olds.find(now[equal[0]])
		for _, j := range equal {
			for ; m.From[j] == None && len(partners) > 0; partners = partners[1:] {
				m.pairIfEqual(partners[0], j)
			}
		}
	}
	return m
}

// A sumIndex holds the indexes of some items in the order of their sums. A map would take five
// times the memory.
type sumIndex struct {
	sums    []uint32
	indexes []int
}

func newSumIndex(sums []uint32) sumIndex {
	indexes := make([]int, len(sums))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortFunc(indexes, func(a, b int) int { return cmp.Or(cmp.Compare(sums[a], sums[b]), a-b) })
	return sumIndex{sums, indexes}
}

// find returns the items that have a sum, in their order.
func (x sumIndex) find(sum uint32) []int {
	start := sort.Search(len(x.indexes), func(i int) bool { return x.sums[x.indexes[i]] >= sum })
	return x.groupAt(start, sum)
}

func (x sumIndex) groupAt(start int, sum uint32) []int {
	end := start
	for end < len(x.indexes) && x.sums[x.indexes[end]] == sum {
		end++
	}
	return x.indexes[start:end]
}

// groups yields the items of each sum.
func (x sumIndex) groups() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for start := 0; start < len(x.indexes); {
			group := x.groupAt(start, x.sums[x.indexes[start]])
			if start += len(group); !yield(group) {
				return
			}
		}
	}
}

func (m *Matching) pair(i, j int) { m.From[j], m.To[i] = i, j }

func (m *Matching) pairIfEqual(i, j int) {
	if m.From[j] == None && m.To[i] == None && m.before[i] == m.now[j] {
		m.pair(i, j)
	}
}

// IsChanged reports whether the new item j differs from its old one, or has none.
func (m *Matching) IsChanged(j int) bool {
	return m.From[j] == None || m.before[m.From[j]] != m.now[j]
}

// PairByKey is [Equal] for the items that have no partner yet, with other sums.
func (m *Matching) PairByKey(oldKey, newKey func(int) uint32) {
	olds, news := Unpaired(m.To), Unpaired(m.From)
	if len(olds) == 0 || len(news) == 0 {
		return
	}
	before, now := make([]uint32, len(olds)), make([]uint32, len(news))
	for n, i := range olds {
		before[n] = oldKey(i)
	}
	for n, j := range news {
		now[n] = newKey(j)
	}
	for n, partner := range Equal(before, now).From {
		if partner != None {
			m.pair(olds[partner], news[n])
		}
	}
}

// afterPrevious returns the old item that j would be if it had stayed behind the
// item before it.
func (m *Matching) afterPrevious(j int) (i int, ok bool) {
	if j == 0 {
		return 0, len(m.before) > 0
	}
	i = m.From[j-1] + 1
	return i, m.From[j-1] != None && i < len(m.before)
}

// beforeNext is afterPrevious from the other side.
func (m *Matching) beforeNext(j int) (i int, ok bool) {
	i = len(m.before) - 1
	if j < len(m.now)-1 {
		i = m.From[j+1] - 1
	}
	return i, i >= 0
}

// A replacement is a run of unmatched new items, and the run of unmatched old
// ones in whose place they stand.
type replacement struct{ oldStart, oldCount, newStart, newCount int }

func (m *Matching) replacements() (all []replacement) {
	for j := 0; j < len(m.From); j++ {
		if m.From[j] != None {
			continue
		}
		r := replacement{newStart: j}
		r.oldStart, _ = m.afterPrevious(j)
		for j < len(m.From) && m.From[j] == None {
			j++
		}
		r.newCount = j - r.newStart
		for r.oldStart+r.oldCount < len(m.To) && m.To[r.oldStart+r.oldCount] == None {
			r.oldCount++
		}
		all = append(all, r)
	}
	return all
}

// inSamePlace yields the unmatched items, the old one first, where a run has replaced one of its length.
func (m *Matching) inSamePlace() iter.Seq2[int, int] {
	return func(yield func(old, now int) bool) {
		for _, r := range m.replacements() {
			for n := 0; n < r.newCount && r.newCount == r.oldCount; n++ {
				if !yield(r.oldStart+n, r.newStart+n) {
					return
				}
			}
		}
	}
}

// Unpaired returns the indexes at which From or To has [None].
func Unpaired(partners []int) (indexes []int) {
	for i, partner := range partners {
		if partner == None {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// IsReordered reports whether the paired items stand in another order than before.
func (m *Matching) IsReordered() bool {
	last := None
	for _, i := range m.From {
		if i != None && i < last {
			return true
		}
		last = max(last, i)
	}
	return false
}

// Count counts the edits. A new item that stands in the place of an old one counts as that one, changed.
func (m *Matching) Count() (changed, added, removed int) {
	for j, i := range m.From {
		if i != None && m.IsChanged(j) {
			changed++
		}
	}
	added, removed = len(Unpaired(m.From)), len(Unpaired(m.To))
	for _, r := range m.replacements() {
		n := min(r.oldCount, r.newCount, removed)
		changed, added, removed = changed+n, added-n, removed-n
	}
	return changed, added, removed
}

// Unclear returns the old items whose hidden bytes may go to the wrong item, or be dropped though their
// item is only changed. hidden returns nothing for an item that has only filler.
func (m *Matching) Unclear(hidden func(old int) []byte) (olds []int) {
	isReordered, hasNew := m.IsReordered(), slices.Contains(m.From, None)
	for equal := range newSumIndex(m.before).groups() {
		for _, i := range equal {
			isGone := m.To[i] == None
			isDoubtful := (isReordered && m.isGuessed[i]) || (isGone && hasNew && (isReordered || m.mayBeNew[i]))
			if isDoubtful && len(hidden(i)) > 0 {
				olds = append(olds, i)
			} else if isGone && m.hasTwin(i, equal, isReordered, hidden) {
				olds = append(olds, i)
			}
		}
	}
	slices.Sort(olds)
	return olds
}

// hasTwin reports whether the removed item i could as well be one that stays, which reads the same and has other hidden bytes.
func (m *Matching) hasTwin(i int, equal []int, isReordered bool, hidden func(int) []byte) bool {
	const mostCompared = 64 // of the nearest
	at, _ := slices.BinarySearch(equal, i)
	return slices.ContainsFunc(equal[max(at-mostCompared, 0):min(at+mostCompared, len(equal))], func(twin int) bool {
		isNear := isReordered || twin == i-1 || twin == i+1
		return isNear && m.To[twin] != None && !bytes.Equal(hidden(i), hidden(twin))
	})
}
