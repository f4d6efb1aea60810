package kept

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/record"
)

// Similarity runs from 0, for units with nothing in common, to 1.
const (
	// clearlySimilar takes a record of which about half has been rewritten. Two
	// names that only share a few letters stay below it.
	clearlySimilar = 0.4
	// faintlySimilar is enough for a unit that stands in the other's place.
	faintlySimilar = 0.25
	// clearLead is how far the best partner must be ahead of the next.
	clearLead = 0.05
	// unequalValue scales values that differ, so that an equal one stands out
	// among nearly equal ones, such as Name12 among Name13 and Name14.
	unequalValue = 0.8
	// fullWeight is the length from which a value weighs no more, so that a
	// rewritten remark does not outweigh the name beside it.
	fullWeight = 4

	// maxComparisons is how many pairs are all compared. With more, a unit is
	// compared only with those near it, and those that share a rare value.
	maxComparisons = 1 << 18
	maxSharing     = 8
	// maxUnmatched and maxValues bound the memory. Past them, a unit is compared only with the one
	// in whose place it stands.
	maxUnmatched, maxValues = 400_000, 2_000_000
	// maxRivals is how many partners a unit of a long list keeps.
	maxRivals = 4
)

// A comparer tells how similar the changed units of a file are to the old ones.
type comparer struct {
	old, now   *division
	valuesOf   func(d *division, i int) [][]byte
	olds, news map[int][][]byte // the values of each unmatched unit
	isText     []bool           // for each value
	variety    []float64        // for each value: near 0 if most rows have the same
}

func newComparer(old, now *division, layout *record.Layout) *comparer {
	c := &comparer{old: old, now: now, valuesOf: stringValue, isText: []bool{true}, variety: []float64{1}}
	if layout != nil {
		columns := columnsOf(layout)
		c.valuesOf = func(d *division, i int) [][]byte { return recordValues(d.bytes(i), layout, columns) }
		c.weighColumns(columns)
	}
	return c
}

// columnsOf returns the fields that have a value.
func columnsOf(layout *record.Layout) []record.Field {
	return slices.DeleteFunc(layout.Fields(), func(f record.Field) bool { return f.Type == record.Skip })
}

// match pairs the changed units with their old ones, and returns those that are guesses.
func (c *comparer) match(m *matching) (guesses []int) {
	olds, news := unmatchedIn(m.to), unmatchedIn(m.from)
	if n := len(olds) + len(news); n > maxUnmatched || n > maxValues/max(len(c.isText), 1) {
		for i, j := range m.inSamePlace() {
			if c.compare(c.valuesOf(c.old, i), c.valuesOf(c.now, j)) >= clearlySimilar {
				m.pair(i, j)
				guesses = append(guesses, j)
			}
		}
		return guesses
	}
	c.olds, c.news = make(map[int][][]byte), make(map[int][][]byte)
	for _, i := range olds {
		c.olds[i] = c.valuesOf(c.old, i)
	}
	for _, j := range news {
		c.news[j] = c.valuesOf(c.now, j)
	}
	return c.matchSimilar(m)
}

// stringValue returns a string without its padding, and without the control
// bytes that most counts and terminators are.
func stringValue(d *division, i int) [][]byte {
	value := d.bytes(i)
	if gaps := d.gapsOf(i); len(gaps) > 0 {
		value = value[:gaps[0].start]
	}
	return [][]byte{bytes.TrimFunc(value, func(r rune) bool { return r < ' ' })}
}

// recordValues returns nil for an unused record.
func recordValues(data []byte, layout *record.Layout, columns []record.Field) (values [][]byte) {
	if len(data) < layout.Size() || layout.Unused(data[:layout.Size()]) {
		return nil
	}
	for _, f := range columns {
		start, end, _ := f.Span(data)
		values = append(values, data[start:end])
	}
	return values
}

// weighColumns lets a column count for as much as it tells the rows apart.
func (c *comparer) weighColumns(columns []record.Field) {
	const sampleRows = 1000
	type cell struct {
		column int
		value  string
	}
	seen := make(map[cell]bool)
	c.isText, c.variety = nil, make([]float64, len(columns))
	for _, f := range columns {
		c.isText = append(c.isText, f.Type.IsText())
	}
	for i := range min(len(c.old.units), sampleRows) {
		for column, value := range c.valuesOf(c.old, i) {
			if key := (cell{column, string(value)}); !seen[key] {
				seen[key] = true
				c.variety[column]++
			}
		}
	}
}

// similarity compares the old unit i with the new unit j.
func (c *comparer) similarity(i, j int) float64 { return c.compare(c.olds[i], c.news[j]) }

func (c *comparer) compare(old, now [][]byte) float64 {
	var score, total float64
	for column := range min(len(old), len(now)) {
		a, b := old[column], now[column]
		weight := c.variety[column] * float64(min(max(len(a), len(b)), fullWeight))
		total += weight
		if bytes.Equal(a, b) {
			score += weight
		} else if c.isText[column] {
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

// A candidate is a pair of units that may be the same.
type candidate struct {
	old, now   int
	similarity float64
}

// candidates returns the pairs that are at all similar, the most similar first.
func (c *comparer) candidates(m *matching) (all []candidate) {
	olds, news := unmatchedIn(m.to), unmatchedIn(m.from)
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

// matchSimilar pairs each changed unit with the old one that it is clearly most
// like. Then it pairs those that stand in the place of a faintly similar one,
// and returns these as guesses.
func (c *comparer) matchSimilar(m *matching) (guesses []int) {
	all := c.candidates(m)
	ofOld, ofNew := make(map[int][]candidate), make(map[int][]candidate)
	for _, pair := range all {
		ofOld[pair.old] = append(ofOld[pair.old], pair)
		ofNew[pair.now] = append(ofNew[pair.now], pair)
	}
	isFree := func(pair candidate) bool { return m.to[pair.old] == unmatched && m.from[pair.now] == unmatched }
	// lead returns how far a pair is ahead of all others that want one of its units.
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
	for _, r := range m.replacements() {
		for n := 0; n < r.newCount && r.newCount == r.oldCount; n++ {
			i, j := r.oldStart+n, r.newStart+n
			pair := candidate{i, j, c.similarity(i, j)}
			// A string has only one value, so any edit may leave nothing of it.
			isLoneString := r.newCount == 1 && len(c.isText) == 1
			if (isLoneString || pair.similarity >= faintlySimilar) && lead(pair) >= 0 {
				m.pair(i, j)
				guesses = append(guesses, j)
			}
		}
	}
	return guesses
}

// matchByPlace is for a file whose old text is not known. It pairs a unit that
// is the only changed one at its place, and returns those as guesses.
func matchByPlace(m *matching) (guesses []int) {
	for _, r := range m.replacements() {
		if r.oldCount == 1 && r.newCount == 1 {
			m.pair(r.oldStart, r.newStart)
			guesses = append(guesses, r.newStart)
		}
	}
	return guesses
}
