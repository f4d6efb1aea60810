package detect

import (
	"cmp"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/charsetscore"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// tooOdd is the share of implausible characters above which even the best charset is not trusted, as in a file
	// that mixes two.
	tooOdd = 0.08
	// tooMisspelt is the share of characters that spoil their word, above which a rare charset is not trusted. The
	// text may be in one that forthstr lacks.
	tooMisspelt = 0.02
	// A text of many high bytes with this share of them is a picture or a table.
	noText = 0.3
	// minToName is the confidence below which no charset is named at all.
	toldApart = 0.7
)

// textEvidence is what the characters of a file say about its charset.
type textEvidence struct {
	fixed      *charsetVerdict    // set if the bytes leave no choice between the candidates
	fits       []charsetscore.Fit // else one for each candidate
	hint       *charset.Charset   // the charset of the machine that the format suggests
	unreadable string             // if set, why no charset will do

	verdict charsetVerdict // that the result has taken
}

// A charsetRanking lists the charsets that give different texts, the likeliest first.
type charsetVerdict struct {
	choices []charsetChoice
	reason  string
	oddRune rune // what makes no sense in the first, if that is the doubt
	open    bool // the first is too unsure to be named
}

type charsetChoice struct {
	charset    *charset.Charset
	confidence float64
}

func fixed(reason string, choices ...charsetChoice) textEvidence {
	return textEvidence{fixed: &charsetVerdict{choices: choices, reason: reason}}
}

func weighText(g *format.Guess, s *format.Sample) textEvidence {
	text := g.Text()
	if s.High() == 0 || sniff.IsASCII(text) {
		return weighASCII(text[:min(len(text), 64<<10)])
	}
	valid, invalid := charsetscore.UTF8(text)
	_, isBlocks := g.Format.(format.Shaped)
	mostlyValid := valid > 0 && valid >= 3*invalid
	const cut = utf8.UTFMax - 1 // bytes of a character that the end of a sample can leave
	endsInsideCharacter := invalid <= cut && !s.IsWhole() && !utf8.Valid(text[len(text)-min(len(text), cut):])
	switch {
	case valid > 0 && (invalid == 0 || endsInsideCharacter):
		return fixed("valid UTF-8", charsetChoice{charset.UTF8, 0.95})
	case invalid == 0:
		return fixed("valid UTF-8, though perhaps by chance", charsetChoice{charset.UTF8, 0.6}, charsetChoice{charset.CP437, 0.3})
	case mostlyValid && isBlocks: // screens can show the other bytes
		return fixed("UTF-8, but for "+fault.Count(invalid, "byte"), charsetChoice{charset.UTF8, 0.7}, charsetChoice{charset.CP437, 0.1})
	case mostlyValid:
		return textEvidence{unreadable: "text in UTF-8, but for " + fault.Count(invalid, "byte") + " of another charset"}
	}
	t := textEvidence{fits: charsetscore.Score(text), hint: g.Machine}
	if t.bestFit().Odd >= noText && 4*s.High() > len(text) {
		t.unreadable = "its bytes above 0x7F are not text in any charset"
	}
	return t
}

// How much better, in bits and as a factor, another charset must read a text to overrule the one that the file
// states.
const plainLeadBits, plainLeadRatio = 20, 1.5

// contradicts reports whether the text is plainly not in the charset that its file states.
func (t *textEvidence) contradicts(stated *charset.Charset) bool {
	if t.fixed != nil {
		best := t.fixed.choices[0]
		return best.charset == charset.UTF8 && best.confidence >= Sure
	}
	if t.fits == nil {
		return true // it is mostly UTF-8
	}
	own, best := t.fits[indexOf(stated)], t.bestFit()
	return own.Bits > best.Bits+plainLeadBits && own.Bits > best.Bits*plainLeadRatio && best.Odd <= tooOdd
}

func (t *textEvidence) bestFit() charsetscore.Fit {
	return slices.MinFunc(t.fits, func(a, b charsetscore.Fit) int { return cmp.Compare(a.Bits, b.Bits) })
}

func weighASCII(text []byte) textEvidence {
	var choices []charsetChoice
	rest := 1.0
	for _, n := range charsetscore.Nationals(text) {
		choices, rest = append(choices, charsetChoice{n.Charset, n.Confidence}), rest-n.Confidence
	}
	if choices == nil {
		return fixed("no byte is above 0x7F", charsetChoice{charset.ASCII, 1})
	}
	reason := "brackets and bars appear inside words, where " + choices[0].charset.String() + " has letters"
	choices = append(choices, charsetChoice{charset.ASCII, max(rest, 0.05)})
	slices.SortStableFunc(choices, func(a, b charsetChoice) int { return cmp.Compare(b.confidence, a.confidence) })
	return fixed(reason, choices...)
}

// choose returns the verdict. penalties, if not nil, holds further bits for each candidate.
func (t *textEvidence) choose(penalties []float64) charsetVerdict {
	if t.fixed != nil {
		return *t.fixed
	}
	readings := t.rank(penalties)
	best := readings[0]
	v := charsetVerdict{reason: "its letters, boxes and signs read best in " + charsetscore.Candidates()[best.index].Charset.String()}
	for _, r := range readings {
		if r.share >= 0.02 || len(v.choices) < 2 {
			v.choices = append(v.choices, charsetChoice{t.name(r.index), r.share})
		}
	}
	// A reading may lead only because its charset is more common.
	const clearBits = 1
	rival := slices.IndexFunc(readings, func(r reading) bool { return t.fits[r.index].Bits+clearBits < t.fits[best.index].Bits })
	first := &v.choices[0]
	switch {
	case first.confidence < toldApart:
		v.open, v.reason = true, "several charsets read it well, and nothing says which is meant"
	case t.fits[best.index].Odd > tooOdd:
		first.confidence, v.reason = min(first.confidence, 0.7), v.reason+", though not all make sense"
		v.oddRune = t.fits[best.index].OddRune
	case charsetscore.Candidates()[best.index].IsRare() && !t.fits[best.index].HasWords && first.charset != charset.Common && first.charset != t.hint:
		first.confidence, v.reason = min(first.confidence, 0.7), v.reason+", though few of them are inside words"
	case charsetscore.Candidates()[best.index].IsRare() && t.fits[best.index].Misspelt > tooMisspelt && first.charset != charset.Common:
		first.confidence, v.reason = min(first.confidence, 0.7), v.reason+", though some words make no sense"
	case penalties == nil && rival >= 0 && first.charset != t.hint:
		first.confidence, v.reason = min(first.confidence, 0.7), v.reason+", but they are so few that "+t.name(readings[rival].index).String()+" reads as well"
		v.choices = []charsetChoice{*first, {t.name(readings[rival].index), 1 - first.confidence}}
	case first.charset == charset.Common:
		v.reason = "both machines read it alike"
	}
	return v
}

// A reading is one text, which several candidates may give.
type reading struct {
	index int // of the likeliest of them
	share float64
}

// rank returns the readings, the likeliest first.
func (t *textEvidence) rank(penalties []float64) (readings []reading) {
	// A format's machine counts as much as a few neighbours do.
	const hintBits = 5
	bits := make([]float64, len(t.fits))
	for i, c := range charsetscore.Candidates() {
		bits[i] = float64(t.fits[i].Bits) + c.Prior
		if penalties != nil {
			bits[i] += penalties[i]
		}
		if c.Charset == t.hint {
			bits[i] -= hintBits
		}
	}
	least, total := slices.Min(bits), 0.0
	for i := range bits {
		share := math.Exp2(least - bits[i])
		total += share
		at := slices.IndexFunc(readings, func(r reading) bool { return t.fits[r.index].Reading == t.fits[i].Reading })
		if at < 0 {
			at, readings = len(readings), append(readings, reading{index: i})
		}
		readings[at].share += share
		if bits[i] < bits[readings[at].index] {
			readings[at].index = i
		}
	}
	for i := range readings {
		readings[i].share /= total
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(b.share, a.share) })
	return readings
}

// name returns the charset of a candidate, or Common if both machines give its text.
func (t *textEvidence) name(index int) *charset.Charset {
	if t.sameText(index, charset.CP437) && t.sameText(index, charset.AtariST) {
		return charset.Common
	}
	return charsetscore.Candidates()[index].Charset
}

func (t *textEvidence) sameText(index int, c *charset.Charset) bool {
	other := indexOf(c)
	return other >= 0 && t.fits[other].Reading == t.fits[index].Reading
}

// indexOf returns the place of c among the candidates, or -1.
func indexOf(c *charset.Charset) int {
	return slices.IndexFunc(charsetscore.Candidates(), func(other charsetscore.Candidate) bool { return other.Charset == c })
}
