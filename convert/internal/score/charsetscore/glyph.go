package charsetscore

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type kind uint8

const (
	lacking kind = iota // also a C1 control, which no text holds
	blank
	digit
	punctuation
	letter
	box // lines, shades and blocks
	symbol
)

// A glyph is what a character is, so far as its neighbours care.
type glyph struct {
	r    rune
	kind kind
	base float64 // its cost anywhere; for a letter, that is in inLanguage

	// These are for a letter.
	script       *unicode.RangeTable
	upper, lower bool
	vowel        bool
	accented     bool // Latin, and not ASCII
	// alone is the cost of standing as a word by itself.
	alone      float64
	inLanguage [len(languages)]float64

	left, right uint8 // the strokes of a box: 0, 1 or 2
	inWords     bool  // a symbol that may stand between letters
}

// A table gives the glyphs of one of the Candidates. It is the index of that.
type table int

// columns holds the glyphs of each byte in all tables. A text has few bytes above 0x7F,
// so each column is made when it is first needed.
var columns [256]struct {
	once   sync.Once
	glyphs []*glyph
}

func (t table) at(b byte) *glyph {
	column := &columns[b]
	column.once.Do(func() { column.glyphs = newColumn(b) })
	return column.glyphs[t]
}

func newColumn(b byte) (glyphs []*glyph) {
	for _, c := range Candidates() {
		r, _ := c.Charset.DecodeByte(b)
		if i := slices.IndexFunc(glyphs, func(g *glyph) bool { return g.r == r }); i >= 0 {
			glyphs = append(glyphs, glyphs[i])
		} else {
			glyphs = append(glyphs, new(newGlyph(r)))
		}
	}
	return glyphs
}

// symbols holds the usual ones by their cost. Any other costs rareSymbol.
var symbols = []struct {
	bits  float64
	runes string
}{
	{6.5, "’“”"},
	{7.5, "°©§–—…•∙·■«»„‘£²\u00A0"},
	{8.5, "®™±½¿¡€×´µ¢"},
	{10, "¼¾³÷√≥≤≈¶¬¥†ºª∞≡"},
}

const rareSymbol = 13

// The characters of boxes, by the stroke at their left and at their right.
const (
	leftSingle  = "─┐┘┤┬┴┼╖╜╢╥╨╫"
	leftDouble  = "═╗╝╣╦╩╬╕╛╡╤╧╪"
	rightSingle = "─┌└├┬┴┼╓╙╟╥╨╫"
	rightDouble = "═╔╚╠╦╩╬╒╘╞╤╧╪"
	commonBoxes = "─═│║█▄▀░▒▓"
	mixedBoxes  = "╖╜╢╥╨╫╕╛╡╤╧╪╓╙╟╒╘╞"
)

func newGlyph(r rune) glyph {
	g := glyph{r: r}
	has := func(set string) bool { return strings.ContainsRune(set, r) }
	switch {
	case r == utf8.RuneError || (r >= 0x80 && unicode.IsControl(r)):
		g.kind = lacking
	case r <= ' ':
		g.kind = blank
	case '0' <= r && r <= '9':
		g.kind = digit
	case (unicode.IsLetter(r) || unicode.IsMark(r)) && !has("ªºµⁿƒˆˇ"):
		g.setLetter()
	case r < 0x80:
		g.kind = punctuation
	case 0x2500 <= r && r <= 0x259F:
		g.kind, g.base = box, 7
		if has(commonBoxes) {
			g.base = 5
		} else if has(mixedBoxes) {
			g.base = 9
		}
		g.left, g.right = strokes(has(leftSingle), has(leftDouble)), strokes(has(rightSingle), has(rightDouble))
	default:
		g.kind, g.base, g.inWords = symbol, rareSymbol, has("’´–—…\u00A0")
		for _, s := range symbols {
			if has(s.runes) {
				g.base = s.bits
			}
		}
	}
	return g
}

func strokes(single, double bool) uint8 {
	switch {
	case single:
		return 1
	case double:
		return 2
	}
	return 0
}

func (g *glyph) setLetter() {
	small := unicode.ToLower(g.r)
	plain, _ := utf8.DecodeRuneInString(norm.NFD.String(string(small)))
	g.kind, g.upper, g.lower = letter, unicode.IsUpper(g.r), unicode.IsLower(g.r)
	g.vowel = strings.ContainsRune("aeiouyæøœıаеиоуыэюяіїєαεηιουω", plain) && small != 'й'
	for _, script := range []*unicode.RangeTable{unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Hebrew, unicode.Arabic} {
		if unicode.Is(script, g.r) {
			g.script = script
		}
	}
	g.accented = g.script == unicode.Latin && g.r >= 0x80
	g.alone = 6
	if strings.ContainsRune("àèéåíáавикосуяіηο", small) {
		g.alone = 2
	}
	if strings.ContainsRune("αβπσδεφΣΩ\u2126", g.r) { // the symbols of mathematics
		g.alone = 0
	}
	g.inLanguage = costsOf(g.r)
}

// standsAlone reports whether the letter g has no other letter beside it.
func (g *glyph) standsAlone(before, after *glyph) bool {
	return (before.kind != letter || before.r == g.r) && (after.kind != letter || after.r == g.r)
}

func (g *glyph) loneCost() float64 {
	if g.accented || g.alone == 0 {
		return loneLetter
	}
	return rareSymbol
}

// mixesScripts reports whether g is a letter next to one of another script.
func (g *glyph) mixesScripts(other *glyph) bool {
	return g.kind == letter && other.kind == letter && other.script != g.script
}

func (g *glyph) isMisspelt(before, after *glyph, language int) bool {
	if g.kind == symbol {
		return before.kind == letter && after.kind == letter && !g.inWords
	}
	return g.kind == letter && !g.standsAlone(before, after) && (g.inLanguage[language] == foreignLetter || (g.upper && before.lower))
}

// cost returns the bits that g takes between two others, apart from its language.
func (g *glyph) cost(before, after *glyph, nearYear bool) float64 {
	switch g.kind {
	case letter:
		return g.letterCost(before, after)
	case box:
		return g.boxCost(before, after)
	}
	return g.symbolCost(before, after, nearYear)
}

func (g *glyph) letterCost(before, after *glyph) (bits float64) {
	add := func(is bool, cost float64) {
		if is {
			bits += cost
		}
	}
	startsWord, endsWord := before.kind != letter, after.kind != letter
	add(startsWord && endsWord, g.alone)
	add(g.r == before.r && g.r == after.r, 10)
	add(g.accented && g.r == before.r && !strings.ContainsRune("äöéÄÖüı", g.r), 4)
	add(g.upper && before.lower, 8)
	add(g.upper && before.upper && after.lower, 5)
	add(g.lower && before.upper && after.upper, 4)
	add(g.lower && startsWord && after.upper, 6)
	add(g.upper && startsWord && g.accented, 1)
	for _, other := range [...]*glyph{before, after} {
		add(g.mixesScripts(other), 7)
		add(other.accented && g.accented, 1.5)
		add(other.kind == box || other.kind == digit, 2)
		add(g.accented && g.vowel && other.vowel, 1.25)
	}
	inside := !startsWord && !endsWord
	add(inside && g.accented && before.accented && after.accented, 3)
	add(inside && g.vowel && before.vowel && after.vowel, 4)
	hasNoVowel := !g.vowel && !before.vowel && !after.vowel
	add(inside && hasNoVowel && (g.upper || g.lower), 2)
	add(g.r == 'ß' && !before.vowel && !(startsWord && endsWord), 7)
	add(strings.ContainsRune("ςךםןףץ", g.r) && !endsWord, 7) // these only end a word
	add(strings.ContainsRune("ьъыЬЪЫąęğ", g.r) && startsWord, 7)
	return bits
}

func (g *glyph) boxCost(before, after *glyph) float64 {
	bits := g.base + joinCost(g.left, before, before.right) + joinCost(g.right, after, after.left)
	if before.kind == letter && after.kind == letter {
		bits += 5
	}
	isLoneShade := g.left+g.right == 0 && g.r >= '▀' && before.kind != box && after.kind != box
	touchesWord := before.kind == letter || after.kind == letter
	if isLoneShade && touchesWord {
		bits += 3
	}
	return max(bits, 1)
}

// joinCost is for one side of a box character, and the stroke that faces it.
func joinCost(stroke uint8, other *glyph, facing uint8) float64 {
	switch {
	case stroke != 0 && stroke == facing:
		return -2
	case stroke != 0 && other.kind == box:
		return 5
	case stroke != 0 && other.kind == letter:
		return 3.5
	case stroke != 0:
		return 2
	case other.kind == letter:
		return 1.5
	case other.kind == box && facing == 0:
		return -1
	}
	return 0
}

func (g *glyph) symbolCost(before, after *glyph, nearYear bool) float64 {
	bits := g.base
	endsWord := before.kind == letter && strings.ContainsRune("³”»", g.r) // as these usually do
	startsWord := after.kind == letter && strings.ContainsRune("“„«¿¡°µ•∙", g.r)
	switch touchesWord := before.kind == letter || after.kind == letter; {
	case g.r == '©' && nearYear:
		bits -= 5
	case g.r == before.r && g.r == after.r:
		bits -= 1
	case before.kind == letter && after.kind == letter && !g.inWords:
		bits += 8
	case strings.ContainsRune("°²³½¼", g.r) && before.kind == digit, strings.ContainsRune("§£±", g.r) && after.kind == digit:
		bits -= 2
	case strings.ContainsRune("™®²", g.r) && before.kind == letter:
		bits--
	case touchesWord && !g.inWords && !endsWord && !startsWord:
		bits += 2
	}
	for _, other := range [...]*glyph{before, after} {
		if other.kind == symbol && other.r != g.r {
			bits += 2
		}
		if other.kind == box && (before.kind == letter || after.kind == letter) && g.base > 8 {
			bits += 3
		}
	}
	return bits
}
