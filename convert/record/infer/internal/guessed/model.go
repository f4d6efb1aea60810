package guessed

import (
	"math"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file measures how regular the columns of some rows are.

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
	columns := make([][kinds + 1]int32, 2*s.Size)
	var above []byte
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
		padded := 0
		for i, c := range row {
			kind := kindOf[c]
			if kind > blank && i < len(above) && above[i] == c {
				kind = kinds
			}
			columns[2*i+padded][kind]++
			padded = bit(i > 0 && c == row[i-1] && c <= ' ')
		}
		above = row
	}
	for i := range columns {
		bits += entropy(columns[i][:])
		for kind, n := range columns[i] {
			if n > 0 {
				bits += priceOfKind + float64(n)*kindBits[kind]
			}
		}
	}
	return bits
}

// nLogN returns n × log2(n), of which a search needs millions.
func nLogN(n int32) float64 {
	if int(n) < len(smallNLogN) {
		return smallNLogN[n]
	}
	return float64(n) * math.Log2(float64(n))
}

var smallNLogN = func() (table [256]float64) {
	for n := 1; n < len(table); n++ {
		table[n] = float64(n) * math.Log2(float64(n))
	}
	return table
}()

// entropy returns the bits that it takes to tell the kind of each byte, if there are so many of each.
func entropy(counts []int32) (bits float64) {
	all := int32(0)
	for _, n := range counts {
		all, bits = all+n, bits-nLogN(n)
	}
	return bits + nLogN(all)
}
