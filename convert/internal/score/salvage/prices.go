package salvage

import (
	"math"
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file says how many bits an item costs, by what the sound ones so far were like.

// Lengths below shortLengths are counted one by one, and the others by their number of bits.
const shortLengths, lengthClasses = 256, 256 + 64

func lengthClass(n int) int {
	if n < shortLengths {
		return n
	}
	return shortLengths + bits.Len(uint(n))
}

// kindPairs has a number for each kind of byte after each other.
type kindPairs [textscore.Kinds][textscore.Kinds]float32

// A lesson counts what the sound items are made of.
type lesson struct {
	text    textscore.Lesson
	gaps    [256]float64 // by the byte that follows the characters
	lengths [lengthClasses]float64
	columns []kindPairs
	hasByte [256]bool // in a text

	// Of the items, some hold anything, and some of those hold bytes that are no text.
	items, filled, dirty int
	// soundBytes are those of the items, and lostBytes those between them.
	soundBytes, lostBytes int
}

func newLesson(columns int) *lesson {
	return &lesson{columns: make([]kindPairs, min(columns, MaxColumns))}
}

func (l *lesson) clone() *lesson { return l.copyTo(new(lesson)) }

// copyTo returns other, which it has overwritten.
func (l *lesson) copyTo(other *lesson) *lesson {
	columns := append(other.columns[:0], l.columns...)
	*other = *l
	other.columns = columns
	return other
}

// add takes the item at the start of data.
func (l *lesson) add(data []byte, it Item) {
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
	l.items, l.soundBytes = l.items+1, l.soundBytes+it.Size
	if it.End > it.Start && !sniff.AllOf(data[:it.Size], data[0]) {
		l.filled++
	}
	if l.controlsOf(data, it) > 0 {
		l.dirty++
	}
}

// controlsOf counts the bytes that are no text in the texts of an item.
func (l *lesson) controlsOf(data []byte, it Item) int {
	if len(l.columns) > 0 {
		return it.Controls
	}
	return sniff.CountOddControls(data[it.Start:it.End])
}

// isText reports whether the items are of a kind in which damage stands out.
func (l *lesson) isText() bool {
	const fewDirty, muchLost = 10, 2
	hasRegularItems := len(l.columns) > 0 || fewDirty*l.dirty <= l.filled
	return l.filled >= 2 && hasRegularItems && l.lostBytes <= muchLost*l.soundBytes+mostInSmallFile
}

// mostInSmallFile is the damage that a few sound items may have around them: a sector of CP/M, and the rest of its strings.
const mostInSmallFile = 256

// prices are in bits.
type prices struct {
	text    *textscore.Model
	gaps    [256]float64
	lengths [lengthClasses]float64
	columns []kindPairs
}

func (l *lesson) prices() *prices {
	p := &prices{text: l.text.Model(), columns: make([]kindPairs, len(l.columns))}
	inGaps := 0.0
	for _, n := range l.gaps {
		inGaps += n
	}
	for b, n := range l.gaps[1:] { // NUL is what belongs there
		const trust = 4
		p.gaps[1+b] = -math.Log2((max(n-1, 0) + trust/float64(len(l.gaps))) / (inGaps + trust))
	}
	for class := range p.lengths {
		p.lengths[class] = l.priceOfLength(class)
	}
	for i := range l.columns {
		p.columns[i] = priceColumn(&l.columns[i], p.text)
	}
	return p
}

// priceOfLength lets a length count for those near it too. With none seen, short strings are likelier.
func (l *lesson) priceOfLength(class int) float64 {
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

// priceColumn goes by the byte before where it has seen that, else by the column alone, and else by the whole item.
func priceColumn(counts *kindPairs, whole *textscore.Model) (price kindPairs) {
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

// The costs of what the lesson cannot show, since an item that is out of step would teach it as well.
const controlCost, oddityCost = 5, 3

// ofColumns returns the cost of the bytes of an item that stand in the columns from first on.
func (p *prices) ofColumns(data []byte, first int, before textscore.Kind) (cost float64) {
	for i, b := range data[:min(len(data), len(p.columns)-first)] {
		k := textscore.KindOf(b)
		cost += float64(p.columns[first+i][before][k]) + p.text.Within[b]
		before = k
	}
	return cost
}

// A run holds, for each place in some data, the costs from which that of any string in it follows.
type run []struct {
	before float64 // of all bytes before the place, as one text
	head   float64 // of the two bytes there, as the start of a string
	end    float64 // of a string of two bytes or more that ends there
}

// remembered is how many bytes the model looks back.
const remembered = 2

// fillRun takes zeros, one more than data has bytes.
func (p *prices) fillRun(r run, data []byte) {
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

// ofText returns the cost of the bytes from start to end, among those around them.
func (r run) ofText(start, end int) float64 { return r[end].before - r[start].before }

// ofString returns the cost of the characters from start to end, as a string of their own.
func (s *search) ofString(start, end int) float64 {
	switch model := s.prices.text; {
	case start >= end:
		return 0
	case end-start < remembered:
		return model.Cost(textscore.Start, s.data[start]) + model.EndCost(textscore.Start.Then(s.data[start]))
	}
	return s.asText[start].head + s.asText.ofText(start+remembered, end) + s.asText[end].end
}

// ofItem returns the cost of the item at a place.
func (s *search) ofItem(at int, it Item) float64 {
	p := s.prices
	if columns := len(p.columns); columns > 0 {
		cost := p.ofColumns(s.data[at:at+it.Size], 0, textscore.Edge)
		cost += controlCost*float64(it.Controls) + oddityCost*float64(it.Oddities)
		if s.shape.Stride == nil {
			cost += p.lengths[lengthClass(it.Size)]
		}
		return cost + s.asText.ofText(at+min(columns, it.Size), at+it.Size)
	}
	cost := p.lengths[lengthClass(it.End-it.Start)] + s.ofString(at+it.Start, at+it.End)
	for _, b := range s.data[at+it.End : at+it.Size] {
		cost += p.gaps[b]
	}
	return cost
}
