// Package textscore says how plausible some strings are as text, in any charset. It
// gives the bits that they would take under a small model of prose and source: the
// fewer, the more plausible. All probes use it, so that their results compare.
package textscore

import (
	"math"
	"strings"
	"sync"
)

// Bits is a cost. Its unit is a quarter of a bit.
type Bits int

// Bit is one bit.
const Bit Bits = 4

// A class is the part that a byte plays in text.
type class uint8

const (
	lower class = iota
	upper
	digit
	blank
	stop // punctuation that follows a word
	sign
	high
	tab
	cr
	lf
	layout  // a control that text holds now and then: BEL, BS, FF, ESC
	control // any other
	start   // no byte, but the state before the first
	classes
)

func classOf(b byte) class {
	switch {
	case b >= 0x80:
		return high
	case 'a' <= b && b <= 'z':
		return lower
	case 'A' <= b && b <= 'Z':
		return upper
	case '0' <= b && b <= '9':
		return digit
	case b == ' ':
		return blank
	case strings.IndexByte(".,;:!?)'\"-", b) >= 0:
		return stop
	case b == '\t':
		return tab
	case b == '\r':
		return cr
	case b == '\n':
		return lf
	case strings.IndexByte("\a\b\f\x1B", b) >= 0:
		return layout
	case b < ' ' || b == 0x7F:
		return control
	}
	return sign
}

// within holds the bits that tell a byte from the others of its class.
var within = [classes]float64{lower: 4.25, upper: 4.25, digit: 3.25, stop: 3, sign: 4.25, high: 5, layout: 2, control: 4.5}

// after holds the bits for the class of a byte, by that of the byte before it. They
// are rounded estimates for messages and source, inside one string.
var after = [classes][control + 1]float64{
	//       lower upper digit blank stop sign high tab cr  lf  layout control
	start:   {1.5, 1.25, 3.5, 3.5, 4.5, 4.5, 5, 7, 8, 9, 9, 12},
	lower:   {0.5, 6.5, 6, 2.5, 4.25, 5.5, 6, 9, 10, 11, 12, 12},
	upper:   {1.75, 1, 5.5, 3, 4.5, 5.5, 6.5, 9, 10, 11, 12, 12},
	digit:   {5, 4.5, 1.25, 1.75, 3, 4.5, 8, 8, 10, 11, 12, 12},
	blank:   {1.5, 2.25, 3.5, 2.5, 4, 3.5, 6, 9, 10, 11, 12, 12},
	stop:    {3.25, 3.5, 3.5, 1.25, 3, 4.5, 8, 8, 9, 10, 12, 12},
	sign:    {2.5, 2.75, 3, 1.75, 3.5, 3.25, 8, 8, 10, 11, 12, 12},
	high:    {1.75, 4.5, 6.5, 2.75, 4.5, 6.5, 1.25, 9, 10, 11, 12, 12},
	tab:     {2, 2, 4, 4, 4, 4, 7, 2.5, 8, 9, 10, 12},
	cr:      {7, 6, 8, 7, 8, 8, 9, 9, 6, 0.25, 10, 12},
	lf:      {3, 2, 4, 3, 5, 5, 7, 6, 2.5, 5, 9, 12},
	layout:  {3, 2.5, 4, 4, 4, 2.5, 6, 9, 8, 9, 5, 8},
	control: {2.5, 2, 4, 3.5, 5, 5, 5, 9, 9, 9, 8, 4},
}

const (
	// repeat is the cost of a byte that is the same as the two before it.
	repeat = Bit
	// End is the cost of saying where a string ends, whether by a count, a
	// terminator, padding or a line end.
	End = 5 * Bit
)

// A model holds the cost of each byte after each class.
type model struct {
	class [256]class
	cost  [16][256]uint8
}

func newModel(lineEnd float64) *model {
	m := new(model)
	for b := range m.class {
		c := classOf(byte(b))
		m.class[b] = c
		for before := range classes {
			bits := after[before][c] + within[c]
			if c == cr || c == lf {
				bits = min(bits, lineEnd)
			}
			m.cost[before][b] = uint8(bits * float64(Bit))
		}
	}
	return m
}

// In a string a line end is rare. In a run of text it is how lines end.
var (
	stringModel = sync.OnceValue(func() *model { return newModel(math.Inf(1)) })
	runModel    = sync.OnceValue(func() *model { return newModel(float64(End / Bit)) })
)

// A Score sums up the strings of one reading.
type Score struct {
	Bits    Bits
	Strings int // that are not empty
	Chars   int
	counts  [16]int
	repeats [16]int
}

// Add scores one string, without its end.
func (s *Score) Add(text []byte) {
	if len(text) > 0 {
		s.Strings++
		s.add(stringModel(), text)
	}
}

// AddRun scores a text with line ends.
func (s *Score) AddRun(text []byte) { s.add(runModel(), text) }

func (s *Score) add(m *model, text []byte) {
	s.Bits += m.bitsOf(text, 0)
	s.Chars += len(text)
	last, beforeLast := none, none
	for _, b := range text {
		s.counts[m.class[b]&15]++
		if (int(b)^last)|(int(b)^beforeLast) == 0 {
			s.repeats[m.class[b]&15]++
		}
		last, beforeLast = int(b), last
	}
}

// bitsOf returns the cost of text[from:], which continues what stands before it.
func (m *model) bitsOf(text []byte, from int) (bits Bits) {
	before, last, beforeLast := start, none, none
	if from > 0 {
		before, last = m.class[text[from-1]], int(text[from-1])
	}
	for _, b := range text[from:] {
		// A mask picks the cost, since a branch would often be guessed wrong.
		isRepeat := Bits(((int(b)^last)|(int(b)^beforeLast))-1) >> 31
		bits += Bits(m.cost[before&15][b])&^isRepeat | repeat&isRepeat
		before, last, beforeLast = m.class[b], int(b), last
	}
	return bits
}

// Controls returns how many bytes have no place in text.
func (s *Score) Controls() int { return s.counts[control] }

// Layout returns how many bytes are line ends, tabs, escapes and their like.
func (s *Score) Layout() int { return s.counts[tab] + s.counts[cr] + s.counts[lf] + s.counts[layout] }

// High returns how many bytes are above 0x7F.
func (s *Score) High() int { return s.counts[high] }

// IsProse reports whether at least half of the bytes are letters, digits and blanks.
// Those above 0x7F count as letters; their charset is judged apart.
func (s *Score) IsProse() bool {
	return s.Chars > 0 && 2*(s.counts[lower]+s.counts[upper]+s.counts[digit]+s.counts[blank]+s.counts[high]) >= s.Chars
}

// Stutters reports whether a tenth of the bytes are letters that repeat twice or more,
// as the pixels of a picture do.
func (s *Score) Stutters() bool { return 10*(s.repeats[lower]+s.repeats[upper]) > s.Chars }

// HasWords is stricter than IsProse: there must be blanks, and half of the other characters must be
// letters of ASCII.
func (s *Score) HasWords() bool {
	blanks, letters := s.counts[blank], s.counts[lower]+s.counts[upper]
	return 20*blanks >= s.Chars && 2*letters >= s.Chars-blanks && letters > 0
}

// Of returns the cost of one string, without its end.
func Of(text []byte) Bits { return stringModel().bitsOf(text, 0) }

// OfRun returns the cost of text[from:], as the continuation of a text with line ends.
func OfRun(text []byte, from int) Bits { return runModel().bitsOf(text, from) }
