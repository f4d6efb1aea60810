package kept

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// unmatched stands in the place of an index.
const unmatched = -1

// A matching says which old unit each unit of an edited file comes from.
type matching struct {
	before, now []uint32 // the sums of the old units, and of the new ones
	from        []int    // for each new unit, the index of its old one
	to          []int    // and the other way round
}

// newMatching pairs no unit yet.
func newMatching(before, now []uint32) *matching {
	m := &matching{before, now, make([]int, len(now)), make([]int, len(before))}
	for j := range m.from {
		m.from[j] = unmatched
	}
	for i := range m.to {
		m.to[i] = unmatched
	}
	return m
}

// unedited returns the matching of a file with itself.
func unedited(sums []uint32) *matching {
	m := &matching{before: sums, now: sums, from: make([]int, len(sums))}
	for j := range m.from {
		m.from[j] = j
	}
	m.to = m.from
	return m
}

// matchEqual pairs the units that are unchanged, wherever they have moved.
// Equal units are told apart by their neighbours, and else taken in order.
func matchEqual(before, now []uint32) *matching {
	m := newMatching(before, now)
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
			for ; m.from[j] == unmatched && len(partners) > 0; partners = partners[1:] {
				m.pairIfEqual(partners[0], j)
			}
		}
	}
	return m
}

// A sumIndex holds the indexes of some units in the order of their sums. A map would take five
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

// find returns the units that have a sum, in their order.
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

// groups yields the units of each sum.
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

func (m *matching) pair(i, j int) { m.from[j], m.to[i] = i, j }

func (m *matching) pairIfEqual(i, j int) {
	if m.from[j] == unmatched && m.to[i] == unmatched && m.before[i] == m.now[j] {
		m.pair(i, j)
	}
}

// changed reports whether the new unit j differs from its old one, or has none.
func (m *matching) changed(j int) bool {
	return m.from[j] == unmatched || m.before[m.from[j]] != m.now[j]
}

// afterPrevious returns the old unit that j would be if it had stayed behind the
// unit before it.
func (m *matching) afterPrevious(j int) (i int, ok bool) {
	if j == 0 {
		return 0, len(m.before) > 0
	}
	i = m.from[j-1] + 1
	return i, m.from[j-1] != unmatched && i < len(m.before)
}

// beforeNext is afterPrevious from the other side.
func (m *matching) beforeNext(j int) (i int, ok bool) {
	i = len(m.before) - 1
	if j < len(m.now)-1 {
		i = m.from[j+1] - 1
	}
	return i, i >= 0
}

// hasItsNeighbour reports whether the new unit j stands beside the same unit as before.
func (m *matching) hasItsNeighbour(j int) bool {
	left, hasLeft := m.afterPrevious(j)
	right, hasRight := m.beforeNext(j)
	keepsLeft, keepsRight := hasLeft && left == m.from[j], hasRight && right == m.from[j]
	return keepsLeft || keepsRight
}

// A replacement is a run of unmatched new units, and the run of unmatched old
// ones in whose place they stand.
type replacement struct{ oldStart, oldCount, newStart, newCount int }

func (m *matching) replacements() (all []replacement) {
	for j := 0; j < len(m.from); j++ {
		if m.from[j] != unmatched {
			continue
		}
		r := replacement{newStart: j}
		r.oldStart, _ = m.afterPrevious(j)
		for j < len(m.from) && m.from[j] == unmatched {
			j++
		}
		r.newCount = j - r.newStart
		for r.oldStart+r.oldCount < len(m.to) && m.to[r.oldStart+r.oldCount] == unmatched {
			r.oldCount++
		}
		all = append(all, r)
	}
	return all
}

// changedPairs yields each changed unit after its old one, or after the one whose place it has taken.
func (m *matching) changedPairs() iter.Seq2[int, int] {
	return func(yield func(old, now int) bool) {
		for j, i := range m.from {
			if i != unmatched && m.changed(j) && !yield(i, j) {
				return
			}
		}
		m.inSamePlace()(yield)
	}
}

// inSamePlace yields the unmatched units, the old one first, where a run has replaced one of its length.
func (m *matching) inSamePlace() iter.Seq2[int, int] {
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

func unmatchedIn(partners []int) (indexes []int) {
	for i, partner := range partners {
		if partner == unmatched {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// edits counts the edits. With byPlace, a new unit that stands in the place of
// an old one counts as that one, changed.
func (m *matching) edits(unit string, byPlace bool) *Edits {
	e := &Edits{Unit: unit, Added: len(unmatchedIn(m.from)), Removed: len(unmatchedIn(m.to))}
	last := unmatched
	for j, i := range m.from {
		if i == unmatched {
			continue
		}
		if m.changed(j) {
			e.Changed++
		}
		e.Reordered = e.Reordered || i < last
		last = i
	}
	if byPlace {
		for _, r := range m.replacements() {
			n := min(r.oldCount, r.newCount)
			e.Changed, e.Added, e.Removed = e.Changed+n, e.Added-n, e.Removed-n
		}
	}
	return e
}

// Edits is what package migrate exports under that name.
type Edits struct {
	Unit                    string
	Changed, Added, Removed int
	Reordered               bool
}
