package migrate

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
	olds, news := indexesBySum(before), indexesBySum(now)
	for j, sum := range now {
		if len(olds[sum]) == 1 && len(news[sum]) == 1 {
			m.pair(olds[sum][0], j)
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
	for j, sum := range now {
		for m.from[j] == unmatched && len(olds[sum]) > 0 {
			m.pairIfEqual(olds[sum][0], j)
			olds[sum] = olds[sum][1:]
		}
	}
	return m
}

func indexesBySum(sums []uint32) map[uint32][]int {
	indexes := make(map[uint32][]int, len(sums))
	for i, sum := range sums {
		indexes[sum] = append(indexes[sum], i)
	}
	return indexes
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
	return hasLeft && left == m.from[j] || hasRight && right == m.from[j]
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

func unmatchedIn(partners []int) (indexes []int) {
	for i, partner := range partners {
		if partner == unmatched {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// Edits says how the text of a file differs from what was migrated.
type Edits struct {
	Unit                    string // what is counted: string, line, record or screen
	Changed, Added, Removed int
	Reordered               bool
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
