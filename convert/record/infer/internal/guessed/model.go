package guessed

import (
	"math"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// A columnModel says how regular the columns of a file are, as the bits that an adaptive
// code would take. A size that is a part of the true one fits badly, and a multiple pays
// for learning more columns.
type columnModel struct {
	counts [][kinds + 1]int32 // for each column; the last is for "as in the row above"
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
	kinds
)

var kindBits = [kinds]float64{small: 4.5, digit: 3.3, upper: 4.3, lower: 4.3, sign: 4.5, high: 7}

var kindOf = func() (t [256]uint8) {
	for c := range t {
		switch {
		case c == 0:
			t[c] = nul
		case c == ' ':
			t[c] = blank
		case c < ' ':
			t[c] = small
		case c >= 0x80:
			t[c] = high
		case '0' <= c && c <= '9':
			t[c] = digit
		case 'A' <= c && c <= 'Z':
			t[c] = upper
		case 'a' <= c && c <= 'z':
			t[c] = lower
		default:
			t[c] = sign
		}
	}
	return t
}()

// models spares the collector the counts, of which a search needs thousands.
var models = sync.Pool{New: func() any { return new(columnModel) }}

// columnCost returns the bits that a sample takes in rows of a shape.
func columnCost(sample []byte, s shape) float64 {
	m := models.Get().(*columnModel)
	defer models.Put(m)
	return m.cost(sample, s)
}

func (m *columnModel) cost(sample []byte, s shape) (bits float64) {
	// Each column has two sets of counts: for a byte after padding, and after anything else.
	m.counts = slices.Grow(m.counts[:0], 2*s.Size)[:2*s.Size]
	clear(m.counts)
	var above []byte
	for at := 0; at < len(sample); {
		row := sample[at:min(at+s.Size, len(sample))]
		next := min(s.Align(at+s.Size), len(sample))
		if gap := sample[at+len(row) : next]; len(gap) > 0 && !sniff.AllOf(gap, gap[0]) {
			bits += 5 * float64(len(gap))
		}
		at = next
		if sniff.AllOf(row, row[0]) && len(row) >= 16 {
			bits += 4 // an unused record
			continue
		}
		padded := 0
		for i, c := range row {
			kind := kindOf[c]
			if kind > blank && i < len(above) && above[i] == c {
				kind = kinds
			}
			m.counts[2*i+padded][kind]++
			padded = 0
			if i > 0 && c == row[i-1] && c <= ' ' {
				padded = 1
			}
		}
		above = row
	}
	tables := logTables()
	for i := range m.counts {
		if m.counts[i] != ([kinds + 1]int32{}) {
			bits += tables.adaptiveBits(&m.counts[i])
		}
	}
	return bits
}

// prior is the count that each kind starts with. It is small, since most columns hold few kinds.
const prior = 0.125

type logs struct{ one, all logTable }

func (tables *logs) adaptiveBits(counts *[kinds + 1]int32) (bits float64) {
	total := int32(0)
	for kind, n := range counts {
		if n > 0 {
			total += n
			bits -= tables.one.at(n, prior)
			if kind < kinds {
				bits += float64(n) * kindBits[kind]
			}
		}
	}
	return bits + tables.all.at(total, prior*(kinds+1))
}

// A logTable holds log2 of x(x+1)…(x+n-1) for small n.
type logTable [256]float64

func (t *logTable) at(n int32, x float64) float64 {
	if int(n) < len(t) {
		return t[n]
	}
	return logRising(n, x)
}

func logRising(n int32, x float64) float64 {
	top, _ := math.Lgamma(x + float64(n))
	bottom, _ := math.Lgamma(x)
	return (top - bottom) / math.Ln2
}

var logTables = sync.OnceValue(func() *logs {
	t := new(logs)
	for n := range int32(len(t.one)) {
		t.one[n], t.all[n] = logRising(n, prior), logRising(n, prior*(kinds+1))
	}
	return t
})
