package salvage

import (
	"math"
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file is the statistical model: how many bits it takes to encode an item, given the intact items seen so
// far. A low cost means that the item is like them.

// Lengths below shortLengths are counted one by one, and the others by their number of bits.
const shortLengths, lengthClasses = 256, 256 + 64

func lengthClass(n int) int {
	if n < shortLengths {
		return n
	}
	return shortLengths + bits.Len(uint(n))
}

// kindPairs holds a value for each pair of byte classes, such as a letter after a blank.
type kindPairs [textscore.Kinds][textscore.Kinds]float32

// stats counts what the intact items are made of.
type stats struct {
	text    textscore.Counts
	gaps    [256]float64 // by the byte that follows the characters
	lengths [lengthClasses]float64
	columns []kindPairs
	hasByte [256]bool // in a text

	// filled counts the items that are not empty, and dirty those that hold control characters.
	items, filled, dirty int
	// intactBytes are those of the items, and lostBytes those between them.
	intactBytes, lostBytes int
}

func newStats(columns int) *stats {
	return &stats{columns: make([]kindPairs, min(columns, maxColumns))}
}

func (l *stats) clone() *stats { return l.copyTo(new(stats)) }

// copyTo overwrites other with a copy of l, and returns it.
func (l *stats) copyTo(other *stats) *stats {
	columns := append(other.columns[:0], l.columns...)
	*other = *l
	other.columns = columns
	return other
}

// add counts the item at the start of data.
func (l *stats) add(data []byte, it Item) {
	text, before := data[it.Start:it.End], textscore.Edge
	if len(l.columns) > 0 {
		text = data[:it.Size]
		for i, b := range text[:min(len(text), len(l.columns))] {
			l.columns[i][before][textscore.KindOf(b)]++
			before = textscore.KindOf(b)
		}
	} else {
		for _, b := range data[it.End:it.Size] {
			l.gaps[b]++
		}
	}
	l.text.Add(text)
	l.lengths[lengthClass(len(text))]++
	for _, b := range text {
		l.hasByte[b] = true
	}
	l.items, l.intactBytes = l.items+1, l.intactBytes+it.Size
	if it.End > it.Start && !sniff.AllOf(data[:it.Size], data[0]) {
		l.filled++
	}
	if l.controlsOf(data, it) > 0 {
		l.dirty++
	}
}

// controlsOf counts the bytes that are no text in the texts of an item.
func (l *stats) controlsOf(data []byte, it Item) int {
	if len(l.columns) > 0 {
		return it.Controls
	}
	return sniff.CountOddControls(data[it.Start:it.End])
}

// isText reports whether the items look like text, so that damage can be told from data.
func (l *stats) isText() bool {
	const fewDirty, muchLost = 10, 2
	hasRegularItems := len(l.columns) > 0 || fewDirty*l.dirty <= l.filled
	return l.filled >= 2 && hasRegularItems && l.lostBytes <= muchLost*l.intactBytes+maxLostInSmallFile
}

// maxLostInSmallFile is how many damaged bytes we accept however small the file is: a CP/M sector of 128 bytes, and
// the strings that it cuts.
const maxLostInSmallFile = 256

// costs is the model that follows from some stats. All values are in bits.
type costs struct {
	text    *textscore.Model
	gaps    [256]float64
	lengths [lengthClasses]float64
	columns []kindPairs
}

func (l *stats) costs() *costs {
	p := &costs{text: l.text.Model(), columns: make([]kindPairs, len(l.columns))}
	inGaps := 0.0
	for _, n := range l.gaps {
		inGaps += n
	}
	for b, n := range l.gaps[1:] { // NUL is what belongs there
		const trust = 4
		p.gaps[1+b] = -math.Log2((max(n-1, 0) + trust/float64(len(l.gaps))) / (inGaps + trust))
	}
	for class := range p.lengths {
		p.lengths[class] = l.costOfLength(class)
	}
	for i := range l.columns {
		if i > 0 && l.columns[i] == l.columns[i-1] { // as in padding
			p.columns[i] = p.columns[i-1]
		} else {
			p.columns[i] = columnCosts(&l.columns[i], p.text)
		}
	}
	return p
}

// costOfLength smooths the counts over nearby lengths. Before any length is seen, short strings cost less.
func (l *stats) costOfLength(class int) float64 {
	const near, trust, usual, ownShare = 5, 3, 24.0, 0.25
	length, width, seen := float64(class), 1.0, l.lengths[class]
	if class >= shortLengths {
		width = math.Exp2(float64(class - shortLengths - 1))
		length = width
	} else if class > 0 {
		around := 0.0
		for _, n := range l.lengths[max(class-near, 1):min(class+near+1, shortLengths)] {
			around += n
		}
		seen = ownShare*max(seen-1, 0) + (1-ownShare)*max(around-1, 0)/(2*near+1) // as in a textscore.Model, one counts for nothing
	}
	unseen := usual / (length + usual) / (length + usual + 1)
	return -math.Log2((seen/width + trust*unseen) / (float64(l.items) + trust))
}

// columnCosts predicts the class of a byte from the one before it. Where that pair is rare it falls back on the
// column alone, and then on the whole item.
func columnCosts(counts *kindPairs, whole *textscore.Model) (price kindPairs) {
	const trust = 4
	var inColumn, after [textscore.Kinds]float64
	var all float64
	for before := range counts {
		for k, n := range counts[before] {
			inColumn[k], after[before] = inColumn[k]+float64(n), after[before]+float64(max(n-1, 0))
		}
	}
	for k, n := range inColumn {
		inColumn[k] = max(n-1, 0)
		all += inColumn[k]
	}
	for before := range counts {
		for k, n := range counts[before] {
			alone := (inColumn[k] + trust*whole.Chance[before][k]) / (all + trust)
			price[before][k] = float32(-math.Log2((float64(max(n-1, 0)) + trust*alone) / (after[before] + trust)))
		}
	}
	return price
}

// These costs are fixed, since misaligned items would teach the model that such bytes are normal.
const controlCost, oddityCost = 5, 3

// costOfColumns returns the cost of the bytes of an item that stand in the columns from first on.
func (p *costs) costOfColumns(data []byte, first int, before textscore.Kind) (cost float64) {
	for i, b := range data[:min(len(data), len(p.columns)-first)] {
		k := textscore.KindOf(b)
		cost += float64(p.columns[first+i][before][k]) + p.text.Within[b]
		before = k
	}
	return cost
}

// runningCosts holds prefix sums over some data, so that the cost of any substring takes constant time.
type runningCosts []struct {
	before float64 // of all bytes before the place, as one text
	head   float64 // of the two bytes there, as the start of a string
	end    float64 // of a string of two bytes or more that ends there
}

// contextLength is how many bytes the model looks back.
const contextLength = 2

// fillRunningCosts fills r, which must be zeroed and have len(data)+1 elements.
func (p *costs) fillRunningCosts(r runningCosts, data []byte) {
	context := textscore.Start
	if len(p.columns) > 0 { // which go by kinds alone
		for i, b := range data {
			r[i+1].before, context = r[i].before+p.text.KindCost(context.Kind(), b), context.Then(b)
		}
		return
	}
	var first [256]float64
	for b := range first {
		first[b] = p.text.Cost(textscore.Start, byte(b))
	}
	for i, b := range data {
		const repeat = 1 // a byte that is the same as the two before it, as in a rule of dashes
		cost := p.text.Cost(context, b)
		if i >= 2 && b >= ' ' && b == data[i-1] && b == data[i-2] {
			cost = min(cost, repeat)
		}
		context = context.Then(b)
		r[i+1].before, r[i+1].end = r[i].before+cost, p.text.EndCost(context)
		if r[i].head = first[b]; i+1 < len(data) {
			r[i].head += p.text.Cost(textscore.Start.Then(b), data[i+1])
		}
	}
}

// costOfText returns the cost of the bytes from start to end, among those around them.
func (r runningCosts) costOfText(start, end int) float64 { return r[end].before - r[start].before }

// costOfString returns the cost of the characters from start to end, as a string of their own.
func (s *search) costOfString(start, end int) float64 {
	switch model := s.costs.text; {
	case start >= end:
		return 0
	case end-start < contextLength:
		return model.Cost(textscore.Start, s.data[start]) + model.EndCost(textscore.Start.Then(s.data[start]))
	}
	return s.asText[start].head + s.asText.costOfText(start+contextLength, end) + s.asText[end].end
}

// costOfItem returns the cost of the item at a place.
func (s *search) costOfItem(at int, it Item) float64 {
	p := s.costs
	if columns := len(p.columns); columns > 0 {
		cost := p.costOfColumns(s.data[at:at+it.Size], 0, textscore.Edge)
		cost += controlCost*float64(it.Controls) + oddityCost*float64(it.Oddities)
		if s.shape.Stride == nil {
			cost += p.lengths[lengthClass(it.Size)]
		}
		return cost + s.asText.costOfText(at+min(columns, it.Size), at+it.Size)
	}
	cost := p.lengths[lengthClass(it.End-it.Start)] + s.costOfString(at+it.Start, at+it.End)
	for _, b := range s.data[at+it.End : at+it.Size] {
		cost += p.gaps[b]
	}
	return cost
}
