// Package charsetscore says how plausible a text is in each charset. Costs are in
// bits, as in package textscore: the fewer, the more plausible.
//
// Only the bytes above 0x7F differ between the charsets. Each is judged with the
// byte before and after it: letters should be of one script and one language, and
// fit the case of their word; the lines of boxes should join; symbols should stand
// apart from words.
package charsetscore

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/xchar/charset"
)

// A Candidate is a charset, and what it costs before a text is seen.
type Candidate struct {
	Charset *charset.Charset
	Prior   float64
}

// priors holds the charsets that such disks often have. Any other costs rarePrior.
var priors = []struct {
	name string
	bits float64
}{
	{"cp437", 1}, {"atarist", 2}, {"windows-1252", 3}, {"cp850", 5}, {"cp866", 4.5}, {"macroman", 6},
	{"cp852", 7}, {"windows-1251", 6.5}, {"windows-1250", 7.5}, {"kamenicky", 8.5}, {"mazovia", 8.5}, {"cp865", 8}, {"mik", 8},
	{"koi8-r", 7},
}

const rarePrior = 10

// Candidates returns every charset of one byte a character that extends ASCII, the
// likeliest first.
var Candidates = sync.OnceValue(func() (all []Candidate) {
	for _, c := range charset.All() {
		if !c.ExtendsASCII() || c == charset.ASCII || c == charset.Common || c == charset.UTF8 {
			continue
		}
		candidate := Candidate{c, rarePrior}
		for _, p := range priors {
			if p.name == c.String() {
				candidate.Prior = p.bits
			}
		}
		all = append(all, candidate)
	}
	slices.SortStableFunc(all, func(a, b Candidate) int { return cmp.Compare(a.Prior, b.Prior) })
	return all
})

// IsRare reports whether c is not one of the two machines, or Windows.
func (c Candidate) IsRare() bool { return c.Prior > 3 }

// A Fit says how well one candidate reads a text.
type Fit struct {
	// Bits is the cost without the prior. It is +Inf if the charset lacks a byte.
	Bits float32
	// Odd is the share of the bytes above 0x7F that make no sense where they stand.
	Odd float32
	// Misspelt is the share of them that no word could have: a letter of another language than the rest, a capital behind a small
	// letter, or a sign between letters.
	Misspelt float32
	// OddRune is the first that is odd, or 0.
	OddRune rune
	// HasWords is set if three of them and a third, boxes apart, are letters inside words
	// or symbols in their usual place.
	HasWords bool
	// Reading is the index of the first candidate that gives the same text.
	Reading uint8
	// Differences is for how many of the bytes of the text it has another character than the nearer machine.
	Differences uint8
}

const (
	oddBits     = 14.5 // the cost of a character that makes no sense
	loneLetter  = 9    // of a letter that stands alone, and is no word
	knownSymbol = 4    // of a symbol that has come before
)

// Score returns a fit for each of the [Candidates].
func Score(text []byte) []Fit {
	contexts, used := contextsOf(text)
	fits := make([]Fit, len(Candidates()))
	for t := range table(len(fits)) {
		first := table(0)
		for slices.ContainsFunc(used, func(b byte) bool { return first.at(b) != t.at(b) }) {
			first++
		}
		if first < t {
			fits[t] = fits[first]
		} else {
			fits[t] = fit(t, contexts, used)
			fits[t].Reading, fits[t].Differences = uint8(t), min(t.differences(0, used), t.differences(1, used))
		}
	}
	// One byte that comes again and again in one word may be a habit of its author. It can make another charset likelier than
	// those of the machines, and not sure.
	const mostLeadByHabit = 4
	isHabit := len(used) == 1 && (len(contexts) > 1 || contexts[0].weight > 1) &&
		!slices.ContainsFunc(contexts, func(c context) bool { return c.after != contexts[0].after })
	for t := 0; isHabit && t < len(fits); t++ {
		fits[t].Bits = max(fits[t].Bits, min(fits[0].Bits, fits[1].Bits)-mostLeadByHabit)
	}
	return fits
}

// differences takes one of the first two candidates, which are the machines.
func (t table) differences(machine table, used []byte) (n uint8) {
	for _, b := range used {
		if t.at(b) != machine.at(b) {
			n++
		}
	}
	return n
}

func fit(glyphs table, contexts []context, used []byte) Fit {
	if slices.ContainsFunc(used, func(b byte) bool { return glyphs.at(b).kind == lacking }) {
		return Fit{Bits: float32(math.Inf(1)), Odd: 1}
	}
	var weights [256]float64
	for _, c := range contexts {
		weights[c.b] += c.weight
	}
	language, bits := bestLanguage(glyphs, &weights, used)
	hasWords := slices.ContainsFunc(contexts, func(c context) bool {
		g := glyphs.at(c.b)
		return g.kind == letter && !g.standsAlone(glyphs.at(c.before), glyphs.at(c.after))
	})
	var oddRune rune
	var odd, misspelt, all, inWords, unboxed float64
	for _, c := range contexts {
		g, before, after := glyphs.at(c.b), glyphs.at(c.before), glyphs.at(c.after)
		cost := g.cost(before, after, c.nearYear) + g.inLanguage[language]
		switch {
		case g.kind == letter && g.standsAlone(before, after) && (!hasWords || cost > loneLetter-2):
			cost = g.loneCost() // as in a table, where no language shows
			if g.inLanguage[language] > loneLetter && len(used) > 1 {
				odd += c.weight / 2
			}
		case cost >= oddBits || g.mixesScripts(before) || g.mixesScripts(after):
			odd += c.weight
			oddRune = cmp.Or(oddRune, g.r)
		case g.kind == letter || (g.kind == symbol && cost < g.base): // such as © before a year
			inWords += c.weight
		}
		if g.isMisspelt(before, after, language) {
			misspelt += c.weight
		}
		if g.kind != box {
			unboxed += c.weight
		}
		bits += c.weight * cost
		all += c.weight
	}
	// A text that has a symbol once is likely to have it again.
	for _, b := range used {
		if g := glyphs.at(b); g.kind == symbol && weights[b] > 1 {
			bits -= (weights[b] - 1) * min(g.base-knownSymbol, knownSymbol)
		}
	}
	return Fit{Bits: float32(bits), Odd: float32(odd / max(all, 1)), Misspelt: float32(misspelt / max(all, 1)), OddRune: oddRune, HasWords: inWords >= 3 && inWords > unboxed/3}
}

// bestLanguage returns the one in which the letters cost least, and its prior.
func bestLanguage(glyphs table, weights *[256]float64, used []byte) (best int, prior float64) {
	least := math.Inf(1)
	for i, l := range languages {
		bits := l.prior
		for _, b := range used {
			bits += weights[b] * glyphs.at(b).inLanguage[i]
		}
		if bits < least {
			best, least = i, bits
		}
	}
	return best, languages[best].prior
}
