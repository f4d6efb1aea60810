package charsetscore

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file tells the national sets of ISO 646, which have letters where ASCII has brackets and bars.

// A nation has such a set, and words that are frequent in its language but rare in English and in source.
type nation struct {
	charset string
	// small and capital are the bytes of its letters, and endsWords the small ones that may end a word.
	small, capital, endsWords string
	words                     string
}

var nations = []nation{
	{"din66003", "{|}~", `[\]`, "~", "und der die das ist nicht mit ein eine von werden wird f}r zu"},
	{"iso646-se", "{|}", `[\]`, "}", "och att det som p} {r f|r inte med till av har n{r ett ja on ei ett{ tai ole kun voi"},
	{"iso646-dk", "{|}", `[\]`, "}", "og ikke det er p} til med af av har n}r som ikkje kan skal fra v{re"},
	{"iso646-fr", "@\\{|}", "", "@{|", "le la les des est une pas pour dans que du et @ avec"},
	{"iso646-it", "]`{|}~", "", "]`{|}~", "il di che non per una del } della sono con gli"},
	{"iso646-es", "|", `\`, "", "el los las del que por una para con es se y"},
	{"iso646-pt", "{|}", `[\]`, "{", "n{o uma para com os dos da em que por ser s{o"},
	{"iso646-hu", "`{|}", `@[\]`, "`{|}", "az nem egy {s hogy van meg vagy ha el"},
	{"iso646-yu", "`{|}~", `@[\]^`, "`{|}~", "je se na za da od ili nije sa su ne ni"},
}

// A National is a reading of an ASCII text.
type National struct {
	Charset    *charset.Charset
	Confidence float64
}

// Nationals returns the sets in which an ASCII text may be, the likeliest first. Its brackets and bars must
// then stand in words as letters would. In source many do not, and \ and | are words of Forth; if it has
// such letters too, neither reading is right, and the confidence stays low.
func Nationals(text []byte) (readings []National) {
	if !hasBracketInWord(text) {
		return nil
	}
	words := make(map[string]bool)
	for word := range bytes.FieldsSeq(text) {
		words[string(bytes.ToLower(bytes.Trim(word, `.,;:!?"()`)))] = true
	}
	best := 0
	var found []evidence
	for _, n := range nations {
		if e := n.weigh(text, words); e.confidence() > 0 {
			found, best = append(found, e), max(best, e.words)
		}
	}
	slices.SortStableFunc(found, func(a, b evidence) int { return b.words - a.words })
	for i, e := range found[:min(len(found), 2)] {
		c, _ := charset.Lookup(e.charset) // it is one of ours
		confidence := e.confidence()
		// The same bytes are letters in several countries, and only the words tell which.
		if isClose := len(found) > 1 && 2*found[1].words >= best; isClose {
			confidence = min(confidence, 0.65-0.5*float64(i))
		} else if i > 0 {
			break
		}
		readings = append(readings, National{c, confidence})
	}
	return readings
}

// hasBracketInWord is the quick test. Source has few such, and many that stand alone.
func hasBracketInWord(text []byte) bool {
	const enough = 5
	inside, beside, alone := 0, 0, 0
	for i := range brackets.Indexes(text) {
		switch c, before, after := text[i], neighbour(text, i-1), neighbour(text, i+1); {
		case isLetter(before) && isLetter(after) && (c >= '{') == (after >= 'a'):
			inside++
		case isLetter(before) || isLetter(after):
			beside++
		case c != '}': // which is a word in Italian
			alone++
		}
	}
	count := func(s string) int { return bytes.Count(text, []byte(s)) }
	arePaired := count("{") == count("}") && count("[") == count("]")
	hasFewOthers := alone < enough && (beside <= enough*(inside+1) || !arePaired)
	return (inside >= enough && 2*inside >= beside) || (inside+beside > 0 && hasFewOthers)
}

var brackets = byteset.New(func(c byte) bool { return strings.IndexByte(`[\]{|}`, c) >= 0 })

// nationalBytes are those for which some set has a letter.
var nationalBytes = byteset.New(func(c byte) bool { return strings.IndexByte("@[\\]^`{|}~", c) >= 0 })

// isLetter takes what [neighbour] returns.
func isLetter(c byte) bool { return c|0x20 == 'a' || c|0x20 == 'b' }

// evidence is what a text says for a nation.
type evidence struct {
	nation
	fitting, others int  // of its bytes: those that stand as letters would, and the rest
	kinds           int  // of small letters that fit
	words           int  // of its language
	isPaired        bool // its braces come in pairs, as in TeX
}

func (n nation) weigh(text []byte, words map[string]bool) evidence {
	e, letters := evidence{nation: n}, n.small+n.capital
	var inWord [256]int
	for i := range nationalBytes.Indexes(text) {
		c := text[i]
		if strings.IndexByte(letters, c) < 0 {
			if strings.IndexByte(`[\]{|}`, c) >= 0 { // as which it would be a rare sign
				e.others++
			}
			continue
		}
		endsWord := isLetter(neighbour(text, i-1)) && !isLetter(neighbour(text, i+1)) // as in Menü, or in {a}
		switch {
		case n.fitsAt(text, i) || (neighbour(text, i-1) == ' ' && neighbour(text, i+1) == ' ' && slices.Contains(strings.Fields(n.words), string(c))):
			inWord[c]++
			e.fitting++
		case !endsWord || (c != '}' && strings.IndexByte(n.endsWords+"{|", c) < 0):
			e.others++
		}
	}
	for _, c := range []byte(n.small) {
		e.kinds += min(inWord[c], 1)
	}
	for word := range strings.FieldsSeq(n.words) {
		if words[word] {
			e.words++
		}
	}
	e.isPaired = inWord['{'] > 0 && inWord['|']+inWord['\\'] == 0 && bytes.Count(text, []byte("{")) == bytes.Count(text, []byte("}"))
	return e
}

func (e evidence) confidence() float64 {
	// German needs fewer of its words, since volksFORTH and its users were German.
	isGerman := e.charset == nations[0].charset
	hasManyOthers := 10*e.others > e.fitting
	hasWords, hasTwoKinds := e.words >= 2 && e.fitting >= 3, e.kinds >= 2 && !e.isPaired
	switch {
	case e.fitting == 0 || (!isGerman && e.isPaired):
		return 0
	case !isGerman && (e.words < 3 || e.fitting < 2):
		if e.others == 0 && e.words+e.fitting >= 3 { // too little to name the country, and too much for ASCII
			return 0.3
		}
		return 0
	case hasManyOthers && (e.fitting < 5 || e.words < 5 || e.kinds < min(3, len(e.small))):
		return 0
	case e.others > e.fitting:
		return 0.3
	case hasManyOthers:
		return 0.65
	case hasWords || (e.words >= 1 && hasTwoKinds):
		return 0.9
	case (e.words >= 1 && e.kinds >= 1 && !e.isPaired) || hasTwoKinds:
		return 0.65
	}
	return 0
}

// fitsAt reports whether the byte at i stands as a letter would.
func (n nation) fitsAt(text []byte, i int) bool {
	kindAt := func(i int) byte {
		if i >= 0 && i < len(text) && strings.IndexByte(n.small, text[i]) >= 0 {
			return 'a'
		}
		return neighbour(text, i)
	}
	before, after, c := kindAt(i-1), kindAt(i+1), text[i]
	startsWord := before == ' '
	switch {
	case strings.IndexByte(n.capital, c) >= 0: // it starts a word, or stands among capitals
		return (startsWord && isLetter(neighbour(text, i+1))) || (before == 'B' && after == 'B')
	case c == '~' && n.charset == nations[0].charset: // ß
		return before|0x20 == 'a'
	case !isLetter(after):
		return strings.IndexByte(n.endsWords, c) >= 0 && isLetter(neighbour(text, i-1))
	}
	fitsBefore := before|0x20 == 'b' || before == 'a' || startsWord || (before == 'A' && neighbour(text, i-2) == ' ')
	return fitsBefore && after >= 'a' && (isLetter(neighbour(text, i-1)) || isLetter(neighbour(text, i+1)) || c != text[i+1])
}
