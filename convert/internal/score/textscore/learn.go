package textscore

import "math"

// This file adapts the model to one file, whose own strings show better than any table what its text is like.

// A Kind is the class of a byte, with one more for NUL.
type Kind uint8

const (
	// Edge is no byte, but what comes before the first of a string.
	Edge = Kind(start)
	nul  = Kind(classes)
	// Kinds is how many there are.
	Kinds = int(classes) + 1
)

var kindOf = func() (t [256]Kind) {
	for b := range t {
		t[b] = Kind(classOf(byte(b)))
	}
	t[0] = nul
	return t
}()

// KindOf returns that of b.
func KindOf(b byte) Kind { return kindOf[b] }

// A Context is the last two bytes of a string so far.
type Context struct{ last, before int }

const none = 256 // in the place of a byte

// Start is the context of the first byte of a string.
var Start = Context{none, none}

// Then returns the context after b.
func (c Context) Then(b byte) Context { return Context{int(b), c.last} }

// Kind returns that of the last byte.
func (c Context) Kind() Kind {
	if c.last == none {
		return Edge
	}
	return kindOf[c.last]
}

// A tally counts what has followed in contexts of one length. Both tables are hashed.
type tally struct {
	contexts [1 << 12]struct{ all, repeats, ends uint32 }
	bytes    [1 << 14]uint32
}

func hash(key, bits int) int { return int(uint32(key) * 0x9E3779B1 >> (32 - bits)) }

// keys returns those of c for the tallies of one byte and of two.
func (c Context) keys() [2]int { return [2]int{c.last, c.last + c.before*(none+1)} }

// A Counts counts what some strings are made of. The zero value has seen none.
type Counts struct {
	pairs   [Kinds][Kinds]float64 // by the kind before
	last    [Kinds]float64
	bytes   [256]float64
	tallies [2]tally
}

// Add takes in one string.
func (l *Counts) Add(text []byte) {
	c := Start
	for _, b := range text {
		l.pairs[c.Kind()][kindOf[b]]++
		l.bytes[b]++
		for i, key := range c.keys() {
			context, count := &l.tallies[i].contexts[hash(key, 12)], &l.tallies[i].bytes[hash(key<<8|int(b), 14)]
			context.all++
			if *count++; *count > 1 {
				context.repeats++
			}
		}
		c = c.Then(b)
	}
	l.last[c.Kind()]++
	for i, key := range c.keys() {
		l.tallies[i].contexts[hash(key, 12)].ends++
	}
}

// A Model has the costs, in bits, that follow from some [Counts]. What was seen only once is ignored,
// so that a string which was learned by mistake does not vouch for itself.
type Model struct {
	// Chance is that of a kind after another.
	Chance [Kinds][Kinds]float64
	// Within tells a byte from the others of its kind.
	Within [256]float64

	counts  *Counts
	next    [Kinds][Kinds]float64 // Chance, in bits
	share   [256]float64          // of a byte in its kind
	ends    [Kinds]float64        // the chance that a string ends after a kind
	anyEnds float64               // and after any byte
}

// So many counted bytes weigh as much as the built-in table, and so many in one context as the shorter context.
const tableTrust, contextTrust = 24, 4

func beyondFirst[N float64 | uint32](n N) N { return max(n, 1) - 1 }

// Model returns the built-in one, corrected by l, which must not change after that.
func (l *Counts) Model() *Model {
	m := &Model{counts: l}
	var ofKind, repeats, members [Kinds]float64
	var all, strings float64
	for b, n := range l.bytes {
		k := kindOf[b]
		ofKind[k], repeats[k], members[k], all = ofKind[k]+n, repeats[k]+beyondFirst(n), members[k]+1, all+n
	}
	for b, n := range l.bytes {
		k := kindOf[b]
		m.share[b] = (beyondFirst(n) + (tableTrust+ofKind[k]-repeats[k])/members[k]) / (ofKind[k] + tableTrust)
		m.Within[b] = -math.Log2(m.share[b])
	}
	for before, row := range l.pairs {
		seen := 0.0
		for _, n := range row {
			seen += beyondFirst(n)
		}
		for k, n := range row {
			m.Chance[before][k] = (beyondFirst(n) + tableTrust*builtIn(Kind(before), Kind(k))) / (seen + tableTrust)
			m.next[before][k] = bitsOf(m.Chance[before][k])
		}
		strings += l.last[before]
	}
	const usualLength = 24
	m.anyEnds = (strings + 1) / (all + usualLength)
	for k, n := range l.last {
		m.ends[k] = (beyondFirst(n) + m.anyEnds*tableTrust) / (ofKind[k] + tableTrust)
	}
	return m
}

// Cost returns that of b in a context.
func (m *Model) Cost(c Context, b byte) float64 {
	chance := m.Chance[c.Kind()][kindOf[b]] * m.share[b]
	for i, key := range c.keys() {
		t := &m.counts.tallies[i]
		context := &t.contexts[hash(key, 12)]
		seen := min(beyondFirst(t.bytes[hash(key<<8|int(b), 14)]), context.repeats)
		chance = (float64(seen) + chance*float64(context.all-context.repeats+contextTrust)) / float64(context.all+contextTrust)
	}
	return bitsOf(chance)
}

// logSteps has the logarithms from 1 to 2, between which bitsOf draws straight lines.
var logSteps = func() (t [1<<stepBits + 1]float64) {
	for i := range t {
		t[i] = math.Log2(1 + float64(i)/(1<<stepBits))
	}
	return t
}()

const stepBits = 7

// bitsOf is -math.Log2 to four places, and several times as quick.
func bitsOf(chance float64) float64 {
	const fractionBits, bias = 52, 1023 // of a float64
	const restBits = fractionBits - stepBits
	n := math.Float64bits(chance)
	exponent, step, rest := int(n>>fractionBits)-bias, n>>restBits%(1<<stepBits), int64(n%(1<<restBits))
	low, high := logSteps[step], logSteps[step+1]
	return -(float64(exponent) + low + (high-low)*float64(rest)/(1<<restBits))
}

// KindCost is a rougher Cost, which goes by the kind of the byte before.
func (m *Model) KindCost(before Kind, b byte) float64 {
	return m.Within[b] + m.next[before][kindOf[b]]
}

// EndCost is added for a string of a known length that ends in c. It is below 0 where strings end more often than elsewhere.
func (m *Model) EndCost(c Context) float64 {
	chance := m.ends[c.Kind()]
	trust := 1 / m.anyEnds // the bytes in which one end is to be expected
	for i, key := range c.keys() {
		context := &m.counts.tallies[i].contexts[hash(key, 12)]
		ends := beyondFirst(context.ends)
		chance = (float64(ends) + chance*trust) / (float64(context.all+ends) + trust)
	}
	return bitsOf(chance * trust)
}

// builtIn returns the chance of a kind after another by the table.
func builtIn(before, k Kind) float64 {
	const nulAmongControls = 1.0 / 8
	switch {
	case k == Edge:
		return 0
	case before == nul:
		return builtIn(Kind(control), k)
	case k == nul:
		return nulAmongControls * builtIn(before, Kind(control))
	}
	return math.Exp2(-after[before][k])
}
