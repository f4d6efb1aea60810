package charset

// atariHigh holds the Atari ST's characters 0x80 to 0xFF, as Free recode
// reads them. Hebrew is escaped, because editors would lay it out from right
// to left, and so is the ohm sign, which they would turn into an omega.
const atariHigh = "" +
	"ÇüéâäàåçêëèïîìÄÅ" + // 0x80
	"ÉæÆôöòûùÿÖÜ¢£¥ßƒ" + // 0x90
	"áíóúñÑªº¿⌐¬½¼¡«»" + // 0xA0
	"ãõØøœŒÀÃÕ¨´†¶©®™" + // 0xB0
	"ĳĲ\u05D0\u05D1\u05D2\u05D3\u05D4\u05D5" + // 0xC0
	"\u05D6\u05D7\u05D8\u05D9\u05DB\u05DC\u05DE\u05E0" + // 0xC8
	"\u05E1\u05E2\u05E4\u05E6\u05E7\u05E8\u05E9\u05EA" + // 0xD0
	"\u05DF\u05DA\u05DD\u05E3\u05E5§‸∞" + // 0xD8
	"αβΓπΣσµτΦ\u03B8\u2126δ∮φ∈∏" + // 0xE0
	"≡±≥≤⌠⌡÷≈°•·√ⁿ²³¯" // 0xF0

// atariAlso holds the code points that other tables, Unicode's ATARIST.TXT
// among them, give to the same glyphs. They encode, so that text which other
// tools have converted can go back.
var atariAlso = map[rune]byte{'∧': 0xDE, 'Θ': 0xE9, '\u03A9': 0xEA, '∩': 0xEF, '∙': 0xF9}

var atariRunes = changed(asciiTable, 0x80, atariHigh)
