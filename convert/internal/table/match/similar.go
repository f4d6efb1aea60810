package match

import (
	"bytes"
	"cmp"
	"slices"
)

// Similarity runs from 0, for items with nothing in common, to 1.
const (
	// clearlySimilar takes a record of which about half has been rewritten. Two
	// names that only share a few letters stay below it.
	clearlySimilar = 0.4
	// faintlySimilar is enough for an item that stands in the other's place.
	faintlySimilar = 0.25
	// clearLead is how far the best partner must be ahead of the next.
	clearLead = 0.05
	// unequalValue scales values that differ, so that an equal one stands out
	// among nearly equal ones, such as Name12 among Name13 and Name14.
	unequalValue = 0.8
	// fullWeight is the length from which a value weighs no more, so that a
	// rewritten remark does not outweigh the name beside it.
	fullWeight = 4
	// numberWeight is that length for a number, which two rows share by chance more often than a text.
	numberWeight = 2

	// maxComparisons is how many pairs are all compared. With more, an item is
	// compared only with those near it, and those that share a rare value.
	maxComparisons = 1 << 18
	maxSharing     = 8
	// maxRivals is how many partners an item of a long list keeps.
	maxRivals = 4
)

// MaxUnmatched and MaxValues bound the memory. Past them, an item is compared only with the old item at its
// position. Tests lower them.
var MaxUnmatched, MaxValues = 400_000, 2_000_000

// Items gives the values of the old and the new items, a column each. An empty item has none.
type Items struct {
	Old, New func(index int) [][]byte
	IsText   []bool // for each column
	// HaveHiddenFields is set if an item must not get the hidden bytes of one that it has nothing in common with.
	HaveHiddenFields bool
}

// A comparer tells how similar the changed items of a file are to the old ones.
type comparer struct {
	Items
	olds, news map[int][][]byte // the values of each item that has no partner
	variety    []float64        // for each column: near 0 if most rows have the same
}

// PairSimilar pairs each changed item with the old one that it is clearly most like, or else with the one in its place.
func (m *Matching) PairSimilar(items Items) {
	olds, news := Unpaired(m.To), Unpaired(m.From)
	if len(olds) == 0 || len(news) == 0 {
		return
	}
	c := &comparer{Items: items, olds: make(map[int][][]byte), news: make(map[int][][]byte)}
	c.weighColumns(len(m.To))
	if n := len(olds) + len(news); n > MaxUnmatched || n > MaxValues/max(len(c.IsText), 1) {
		m.PairByPlace(func(i, j int) bool { return c.compare(c.Old(i), c.New(j)) >= clearlySimilar })
		return
	}
	for _, i := range olds {
		c.olds[i] = c.Old(i)
	}
	for _, j := range news {
		c.news[j] = c.New(j)
	}
	c.matchSimilar(m)
}

// PairByPlace is for a file whose items are not all compared. It pairs those that stand in the same place, if fits agrees.
func (m *Matching) PairByPlace(fits func(old, now int) bool) {
	for i, j := range m.inSamePlace() {
		if m.To[i] == None && fits(i, j) {
			m.pair(i, j)
			m.isGuessed[i] = true
		}
	}
	for _, i := range Unpaired(m.To) {
		m.mayBeNew[i] = true
	}
}

// weighColumns lets a column count for as much as it tells the rows apart.
func (c *comparer) weighColumns(rows int) {
	const sampleRows = 1000
	type cell struct {
		column int
		value  string
	}
	seen := make(map[cell]bool)
	c.variety = make([]float64, len(c.IsText))
	for i := range min(rows, sampleRows) {
		for column, value := range c.Old(i) {
			if key := (cell{column, string(value)}); !seen[key] {
				seen[key] = true
				c.variety[column]++
			}
		}
	}
}

// similarity compares the old item i with the new item j.
func (c *comparer) similarity(i, j int) float64 { return c.compare(c.olds[i], c.news[j]) }

func (c *comparer) compare(old, now [][]byte) float64 {
	var score, total float64
	for column := range min(len(old), len(now)) {
		a, b := old[column], now[column]
		length := min(max(len(a), len(b)), fullWeight)
		if !c.IsText[column] {
			length = min(length, numberWeight)
		}
		weight := c.variety[column] * float64(length)
		total += weight
		if bytes.Equal(a, b) {
			score += weight
		} else if c.IsText[column] {
			score += weight * unequalValue * sharedText(a, b)
		}
	}
	if total == 0 {
		return 0
	}
	return score / total
}

// sharedText returns the share of two texts that they have in common, at their
// ends or in whole words. Letter case does not count.
func sharedText(a, b []byte) float64 {
	const caseBit = 0x20
	shorter, start, end := min(len(a), len(b)), 0, 0
	for start < shorter && a[start]|caseBit == b[start]|caseBit {
		start++
	}
	for start+end < shorter && a[len(a)-1-end]|caseBit == b[len(b)-1-end]|caseBit {
		end++
	}
	inWords := 0
	for word := range bytes.FieldsSeq(a[:min(len(a), 256)]) {
		if len(word) > 2 && bytes.Contains(b, word) {
			inWords += len(word)
		}
	}
	return 2 * float64(min(max(start+end, inWords), shorter)) / float64(len(a)+len(b))
}

// A candidate is a pair of items that may be the same.
type candidate struct {
	old, now   int
	similarity float64
}

// candidates returns the pairs that are at all similar, the most similar first.
func (c *comparer) candidates(m *Matching) (all []candidate) {
	olds, news := Unpaired(m.To), Unpaired(m.From)
	worthComparing, most := func(int) []int { return olds }, len(olds)
	if int64(len(olds))*int64(len(news)) > maxComparisons {
		worthComparing, most = c.shortlist(olds, news), maxRivals
	}
	mostSimilarFirst := func(a, b candidate) int { return cmp.Compare(b.similarity, a.similarity) }
	for n, j := range news {
		first := len(all)
		for _, i := range worthComparing(n) {
			if s := c.similarity(i, j); s >= faintlySimilar {
				all = append(all, candidate{i, j, s})
			}
		}
		slices.SortStableFunc(all[first:], mostSimilarFirst)
		all = all[:min(len(all), first+most)]
	}
	slices.SortStableFunc(all, mostSimilarFirst)
	return all
}

// shortlist returns a function that gives the likely partners of news[n].
func (c *comparer) shortlist(olds, news []int) func(n int) []int {
	sharing := make(map[string][]int)
	for _, i := range olds {
		for _, value := range c.olds[i] {
			sharing[string(value)] = append(sharing[string(value)], i)
		}
	}
	return func(n int) []int {
		list := slices.Clone(olds[min(max(n-2, 0), len(olds)):min(n+3, len(olds))])
		for _, value := range c.news[news[n]] {
			if others := sharing[string(value)]; len(others) <= maxSharing {
				list = append(list, others...)
			}
		}
		slices.Sort(list)
		return slices.Compact(list)
	}
}

// matchSimilar pairs each changed item with the old one that it is clearly most
// like. Then it pairs those that stand in the place of a faintly similar one,
// as guesses.
func (c *comparer) matchSimilar(m *Matching) {
	all := c.candidates(m)
	ofOld, ofNew := make(map[int][]candidate), make(map[int][]candidate)
	for _, pair := range all {
		ofOld[pair.old] = append(ofOld[pair.old], pair)
		ofNew[pair.now] = append(ofNew[pair.now], pair)
	}
	isFree := func(pair candidate) bool { return m.To[pair.old] == None && m.From[pair.now] == None }
	// lead returns how far a pair is ahead of all others that want one of its items.
	lead := func(pair candidate) float64 {
		best := 0.0
		for _, rivals := range [][]candidate{ofOld[pair.old], ofNew[pair.now]} {
			if n := slices.IndexFunc(rivals, func(rival candidate) bool { return rival != pair && isFree(rival) }); n >= 0 {
				best = max(best, rivals[n].similarity)
			}
		}
		return pair.similarity - best
	}
	for _, pair := range all {
		if pair.similarity >= clearlySimilar && isFree(pair) && lead(pair) >= clearLead {
			m.pair(pair.old, pair.now)
		}
	}
	for i, j := range m.inSamePlace() {
		pair := candidate{i, j, c.similarity(i, j)}
		isAlike := pair.similarity >= faintlySimilar || differInOne(c.olds[i], c.news[j])
		if m.mayBeNew[i] = true; isFree(pair) && lead(pair) >= 0 && (isAlike || !c.HaveHiddenFields) {
			m.pair(i, j)
			m.isGuessed[i] = true
		}
	}
	for _, i := range Unpaired(m.To) {
		hasRival := slices.ContainsFunc(ofOld[i], isFree)
		m.mayBeNew[i] = m.mayBeNew[i] || hasRival || len(c.IsText) == 1 // an edit may leave nothing of a single value
	}
}

// differInOne reports whether at most one value differs.
func differInOne(old, now [][]byte) bool {
	differences := 0
	for column := range min(len(old), len(now)) {
		if !bytes.Equal(old[column], now[column]) {
			differences++
		}
	}
	return differences <= 1
}
