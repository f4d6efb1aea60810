package charset

import (
	"slices"
	"strconv"

	"golang.org/x/text/encoding/charmap"
)

// The charsets that programs name most; [Lookup] finds the others.
var (
	// AtariST is the charset of TOS. All 256 bytes survive a round trip.
	AtariST = &Charset{name: "atarist", aliases: []string{"atari", "st", "tos"},
		description: "Atari ST and TT", runes: atariRunes, also: atariAlso}
	// CP437 is the charset of the IBM PC and of MS-DOS.
	CP437 = dos(437, runesOf(charmap.CodePage437), "US and most early PCs", "dos", "msdos", "pc")
	// DIN66003 is German in 7 bits: §ÄÖÜäöüß stand where ASCII has @[\]{|}~.
	DIN66003 = &Charset{name: "din66003", aliases: []string{"iso646-de"}, description: "German in 7 bits", runes: dinRunes}
	// Common holds the bytes that AtariST and CP437 read alike.
	Common = &Charset{name: "common", description: "the bytes that cp437 and atarist read alike", runes: commonRunes}
	// ASCII has no byte above 0x7F.
	ASCII = &Charset{name: "ascii", aliases: []string{"us-ascii"}, description: "7 bits", runes: asciiTable}
	// UTF8 is Unicode. Its decoder and encoder only check their input.
	UTF8 = &Charset{name: "utf-8", description: "Unicode", runes: asciiTable}
)

var all = []*Charset{
	AtariST, CP437,
	{name: "cp437-glyphs", aliases: []string{"glyphs"}, description: "cp437 with the glyphs that DOS shows below 0x20", runes: glyphRunes},
	dos(737, cp737Runes, "Greek"),
	dos(850, runesOf(charmap.CodePage850), "Western Europe"),
	dos(852, runesOf(charmap.CodePage852), "Central Europe"),
	dos(855, runesOf(charmap.CodePage855), "Cyrillic"),
	dos(857, cp857Runes, "Turkish"),
	dos(858, runesOf(charmap.CodePage858), "Western Europe, with the euro"),
	dos(860, runesOf(charmap.CodePage860), "Portuguese"),
	dos(861, cp861Runes, "Icelandic"),
	dos(862, runesOf(charmap.CodePage862), "Hebrew"),
	dos(863, runesOf(charmap.CodePage863), "Canadian French"),
	dos(865, runesOf(charmap.CodePage865), "Nordic"),
	dos(866, runesOf(charmap.CodePage866), "Russian"),
	dos(1125, cp1125Runes, "Ukrainian"),
	{name: "kamenicky", aliases: []string{"kamenický", "keybcs2", "cp895"}, description: "MS-DOS, Czech and Slovak", runes: kamenickyRunes},
	{name: "mazovia", aliases: []string{"cp667", "cp790"}, description: "MS-DOS, Polish", runes: mazoviaRunes},
	{name: "mik", description: "MS-DOS, Bulgarian", runes: mikRunes},
	DIN66003,
	national("se", "Swedish and Finnish", "#¤@ÄÖÅ^`äöå‾", "iso646-fi"),
	national("se2", "Swedish, for names", "#¤ÉÄÖÅÜéäöåü"),
	national("dk", "Danish", "#$@ÆØÅ^`æøå~"),
	national("no", "Norwegian", "#$@ÆØÅ^`æøå‾"),
	national("no2", "Norwegian, with §", "§$@ÆØÅ^`æøå|"),
	national("gb", "British", "£$@[\\]^`{|}‾"),
	national("fr", "French", "£$à°ç§^µéùè¨"),
	national("fr1", "French of 1973", "£$à°ç§^`éùè¨"),
	national("ca", "Canadian French", "#$àâçêîôéùèû"),
	national("ca2", "Canadian French, with É", "#$àâçêÉôéùèû"),
	national("it", "Italian", "£$§°çé^ùàòèì"),
	national("es", "Spanish", "£$§¡Ñ¿^`°ñç~"),
	national("es2", "Spanish and Catalan", "#$•¡ÑÇ¿`´ñç¨"),
	national("pt", "Portuguese", "#$§ÃÇÕ^`ãçõ°"),
	national("pt2", "Portuguese, with ´", "#$´ÃÇÕ^`ãçõ~"),
	national("hu", "Hungarian", "#¤ÁÉÖÜ^áéöü˝"),
	national("yu", "Croatian and Slovene", "#$ŽŠĐĆČžšđćč"),
	national("cu", "Cuban Spanish", "#¤@¡Ñ]¿`´ñ[¨"),
	national("jp", "Latin of Japan", "#$@[¥]^`{|}‾"),
	national("kr", "Latin of Korea", "#$@[₩]^`{|}~"),
	national("cn", "Latin of China", "#¥@[\\]^`{|}‾"),
	iso("latin-1", 1, charmap.ISO8859_1, "Western Europe"),
	iso("latin-9", 15, charmap.ISO8859_15, "Western Europe, with the euro"),
	windows(1250, charmap.Windows1250, "Central Europe"),
	windows(1251, charmap.Windows1251, "Cyrillic"),
	windows(1252, charmap.Windows1252, "Western Europe"),
	windows(1253, charmap.Windows1253, "Greek"),
	windows(1254, charmap.Windows1254, "Turkish"),
	windows(1255, charmap.Windows1255, "Hebrew"),
	windows(1256, charmap.Windows1256, "Arabic"),
	windows(1257, charmap.Windows1257, "Baltic"),
	windows(1258, charmap.Windows1258, "Vietnamese"),
	{name: "koi8-r", aliases: []string{"koi8", "cp878"}, description: "Unix and Soviet computers, Russian", runes: runesOf(charmap.KOI8R)},
	{name: "koi8-u", description: "Unix, Ukrainian", runes: runesOf(charmap.KOI8U)},
	{name: "macroman", aliases: []string{"mac", "macintosh"}, description: "classic Mac OS", runes: runesOf(charmap.Macintosh)},
	ASCII, Common, UTF8,
}

// All returns every charset.
func All() []*Charset { return slices.Clone(all) }

func dos(page int, runes func() table, region string, more ...string) *Charset {
	n := strconv.Itoa(page)
	return &Charset{name: "cp" + n, aliases: append([]string{n, "ibm" + n}, more...),
		description: "MS-DOS, " + region, runes: runes}
}

func windows(page int, m *charmap.Charmap, region string) *Charset {
	n := strconv.Itoa(page)
	return &Charset{name: "windows-" + n, aliases: []string{n, "cp" + n, "win" + n},
		description: "Windows, " + region, runes: runesOf(m)}
}

func iso(name string, part int, m *charmap.Charmap, region string) *Charset {
	n := "8859-" + strconv.Itoa(part)
	return &Charset{name: name, aliases: []string{"iso-" + n, n}, description: "ISO, " + region,
		runes: func() table {
			t := runesOf(m)()
			for c := rune(0x80); c < 0xA0; c++ { // the C1 controls, which x/text leaves out of Latin-9
				t[c] = c
			}
			return t
		}}
}

func runesOf(m *charmap.Charmap) func() table {
	return func() (t table) {
		for b := range t {
			t[b] = m.DecodeByte(byte(b))
		}
		return t
	}
}

func commonRunes() table {
	t := CP437.runes()
	for b, r := range atariRunes() {
		if r != t[b] {
			t[b] = lacking
		}
	}
	return t
}

// national returns a set of ISO 646. It takes the characters for the twelve bytes that each country may choose.
func national(country, language, chosen string, aliases ...string) *Charset {
	const open = "#$@[\\]^`{|}~"
	runes := func() table {
		t := asciiTable()
		for i, r := range []rune(chosen) {
			t[open[i]] = r
		}
		return t
	}
	return &Charset{name: "iso646-" + country, aliases: aliases, description: language + " in 7 bits", runes: runes}
}

// mikRunes has the alphabet in one run, and then boxes and signs.
func mikRunes() table {
	const letters = 64
	t := asciiTable()
	for i := range letters {
		t[0x80+i] = 'А' + rune(i)
	}
	copy(t[0x80+letters:], []rune("└┴┬├─┼╣║╚╔╩╦╠═╬┐░▒▓│┤№§╗╝┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00A0"))
	return t
}
