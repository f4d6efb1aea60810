package guessed

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file finds the size of a record, and tells it from its parts and its multiples.

const (
	minRecord, maxStarts = 4, 700
	// peaks is how many of the likeliest distances are weighed, with their divisors, and maxTried how many get their fields read.
	peaks, maxTried = 6, 3
)

// findGrids returns the few that explain the start of data best, and better than a size that is a byte off. It takes
// the size of the file, and that of a record if it is given.
func findGrids(data []byte, fileSize int64, given int) (grids []Grid) {
	sizes := []int{given}
	if given == 0 {
		sizes = likelySizes(data, fileSize)
	}
	if len(sizes) == 0 {
		return nil
	}
	sample := data[:min(len(data), max(24<<10, 5*slices.Max(sizes)))]
	costs := make(map[Grid]float64)
	for _, size := range sizes {
		grids = append(grids, sized(size))
		if 3*size > forthBlock && size < forthBlock && fileSize%forthBlock == 0 { // smaller ones show within one block
			grids = append(grids, Grid{Size: size, Block: forthBlock})
		}
	}
	for _, grid := range grids {
		costs[grid] = columnCost(sample, grid)
	}
	slices.SortStableFunc(grids, func(a, b Grid) int { return cmp.Compare(costs[a], costs[b]) })
	// The model needs many rows, which the sample does not have of a large record.
	if grids = grids[:min(len(grids), maxTried)]; !slices.Contains(grids, sized(sizes[0])) {
		grids = append(grids, sized(sizes[0]))
	}
	return slices.DeleteFunc(grids, func(g Grid) bool {
		return given == 0 && len(data) > manyRows*g.Size && costs[g] >= 0.95*columnCost(sample, sized(g.Size+1))
	})
}

// textStarts returns where in data a text starts: after a byte that is no text, or after padding. The words inside a text do not count.
func textStarts(data []byte) (starts []int) {
	inks, gaps := inkBytes.Mask(nil, data), gapBytes.Mask(nil, data)
	for w, carry := 0, uint64(1); w < len(inks) && len(starts) < maxStarts; w, carry = w+1, gaps[w]>>63 {
		for word := inks[w] & (gaps[w]<<1 | carry); word != 0; word &= word - 1 {
			i := w*byteset.Word + bits.TrailingZeros64(word)
			if i+2 >= len(data) {
				break
			}
			afterPadding, afterData := i > 1 && data[i-1] == data[i-2], i > 0 && data[i-1] < ' ' && isText(data[i+2])
			if i == 0 || (isText(data[i+1]) && (afterPadding || afterData)) {
				starts = append(starts, i)
			}
		}
	}
	return starts[:min(len(starts), maxStarts)]
}

var inkBytes, gapBytes = byteset.New(func(c byte) bool { return c != ' ' && isText(c) }), byteset.New(func(c byte) bool { return c <= ' ' })

// likelySizes returns the distances at which most texts are followed by another.
func likelySizes(sample []byte, fileSize int64) (sizes []int) {
	starts := textStarts(sample)
	if len(starts) < 2 {
		return nil
	}
	last := starts[len(starts)-1]
	pairs := make([]uint16, min(max(last, minRecord), MaxRecord)+1)
	for i, from := range starts {
		for next := i + 1; next < len(starts) && starts[next]-from < len(pairs); next++ {
			pairs[starts[next]-from]++
		}
	}
	var found []int
	shares := make([]float64, len(pairs)) // of the starts that have room for a distance, and another at it
	for size := minRecord; size < len(pairs); size++ {
		able, _ := slices.BinarySearch(starts, last-size+1)
		if shares[size] = float64(pairs[size]) / float64(max(able, len(starts)/2)+2); shares[size] >= 0.2 {
			found = append(found, size)
		}
	}
	// Multiples of the size do as well as it does, and must not crowd it out.
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	for _, peak := range found[:min(len(found), peaks)] {
		for n := 1; n <= 64 && peak/n >= minRecord; n++ {
			size := peak / n
			isLikely := 3*pairs[size] >= pairs[peak] || (len(starts) < 24 && fileSize%int64(size) == 0)
			if peak%n == 0 && isLikely && !slices.Contains(sizes, size) && 3*size <= 2*len(sample) && len(sizes) < 4*peaks {
				sizes = append(sizes, size)
			}
		}
	}
	return sizes
}

func isText(c byte) bool { return c >= ' ' && c != 0x7F && c != 0xFF }

func sized(size int) Grid { return Grid{Size: size} }

// rightUnit returns t, or the table of a multiple or a part of its record. Texts at even distances make
// a part look like the whole, and a number that alternates makes two records look like one.
func (t *table) rightUnit() *table {
	withSize := func(size int) *table {
		grid := t.Grid
		if grid.Size = size; size > cmp.Or(grid.Block, MaxRecord) {
			return nil
		}
		return t.newTable(grid, t.offset)
	}
	if parts := t.parts(); parts > 1 {
		return cmp.Or(withSize(parts*t.Size), t)
	}
	rows := bytes.Join(t.rows[:min(len(t.rows), max(sampleSize/4/t.Size, manyRows))], nil)
	ownCost := sync.OnceValue(func() float64 { return columnCost(rows, sized(t.Size)) })
	for size := minRecord; size <= t.Size/2; size++ {
		if t.Size%size != 0 || (!t.repeatsEvery(size) && columnCost(rows, sized(size)) >= ownCost()) {
			continue
		}
		part := withSize(size)
		if part != nil && 10*part.textBytes()*(t.Size/size) >= 7*t.textBytes() && part.parts() == 1 && !part.cutsWords() {
			return part
		}
	}
	return t
}

// repeatsEvery reports whether each part of that size has texts at the same places.
func (t *table) repeatsEvery(size int) bool {
	starts := make(map[int]int)
	for _, f := range t.fields {
		if isTextField(f) {
			starts[f.Offset%size]++
		}
	}
	for _, n := range starts {
		if n != t.Size/size {
			return false
		}
	}
	return true
}

// parts returns of how many rows a record is made, if the kinds of byte in some column clearly differ by turns.
func (t *table) parts() int {
	const mostParts, leastRounds = 4, 5
	used := t.usedSlots()
	if len(used) == 0 {
		return 1
	}
	slots := t.slots[slices.Index(t.slots, used[0]) : slices.Index(t.slots, used[len(used)-1])+1]
	slots = slots[:min(len(slots), maxRows)]
	for parts := 2; parts <= mostParts && len(slots) > (leastRounds-1)*parts; parts++ {
		// The more columns and parts there are, the more bits some column saves by chance.
		// And in many rows, a number that counts them saves some too.
		byChance := max(8+3*float64(parts), float64(len(slots))/8)
		for column := range t.Size {
			var all [coarseKinds]int32
			var byTurn [mostParts][coarseKinds]int32
			for i, at := range slots {
				all[coarseKindOf[t.data[at+column]]]++
				byTurn[i%parts][coarseKindOf[t.data[at+column]]]++
			}
			saved := textscore.Entropy(all[:])
			for _, counts := range byTurn {
				saved -= textscore.Entropy(counts[:])
			}
			if saved >= byChance {
				return parts
			}
		}
	}
	return 1
}

// The kinds of byte.
const (
	nul = iota
	blank
	small // a control character, as counts and low numbers are
	digit
	upper
	lower
	sign
	high
	kinds // stands for "as in the row above"
)

var kindBits = [kinds + 1]float64{small: 4.5, digit: 3.3, upper: 4.3, lower: 4.3, sign: 4.5, high: 7}

var kindOf = func() (t [256]uint8) {
	for _, r := range [][3]int{{small, 1, ' '}, {blank, ' ', ' '}, {sign, '!', 0x7F}, {digit, '0', '9'}, {upper, 'A', 'Z'}, {lower, 'a', 'z'}, {high, 0x80, 0xFF}} {
		for c := r[1]; c <= r[2]; c++ { // a later range wins
			t[c] = uint8(r[0])
		}
	}
	return t
}()

// columnCost returns the bits that a code would take for a sample, if it learned which kinds of byte each column has.
// A size that is a part of the true one fits badly, and a multiple pays for learning more columns.
func columnCost(sample []byte, s Grid) (bits float64) {
	const priceOfKind = 3.5
	// Each column has two sets of counts: for a byte after padding, and after anything else.
	room := columnRooms.Get().(*[][kinds + 1]int32)
	defer columnRooms.Put(room)
	*room = append((*room)[:0], make([][kinds + 1]int32, 2*s.Size)...)
	columns := *room
	above := make([]byte, min(s.Size, len(sample)))
	for at := 0; at < len(sample); {
		row := sample[at:min(at+s.Size, len(sample))]
		next := min(s.Align(at+s.Size), len(sample))
		if gap := sample[at+len(row) : next]; len(gap) > 0 && !sniff.AllOf(gap, gap[0]) {
			bits += 5 * float64(len(gap))
		}
		at = next
		if len(row) >= 16 && sniff.AllOf(row, row[0]) { // an unused record
			bits += 4
			continue
		}
		padded, before := 0, -1
		for i, c := range row { // with no branch on the bytes
			kind := int(kindOf[c])
			kind += (kinds - kind) * (bit(above[i] == c) & bit(kind > blank))
			columns[2*i+padded][kind]++
			padded, before = bit(int(c) == before)&bit(c <= ' '), int(c)
		}
		above = row
	}
	for i := range columns {
		if columns[i] == [kinds + 1]int32{} {
			continue
		}
		all, used := int32(0), 0
		for kind, n := range &columns[i] {
			all, used, bits = all+n, used+bit(n > 0), bits+(float64(n)*kindBits[kind]-textscore.NLogN(n))
		}
		bits += textscore.NLogN(all) + priceOfKind*float64(used)
	}
	return bits
}

var columnRooms = sync.Pool{New: func() any { return new([][kinds + 1]int32) }}
