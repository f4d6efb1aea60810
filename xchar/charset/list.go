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
	CP437 = dos(437, charmap.CodePage437, "US and most early PCs", "dos", "msdos", "pc")
	// Common holds the bytes that AtariST and CP437 read alike.
	Common = &Charset{name: "common", description: "the bytes that cp437 and atarist read alike", runes: commonRunes}
	// ASCII has no byte above 0x7F.
	ASCII = &Charset{name: "ascii", aliases: []string{"us-ascii"}, description: "7 bits", runes: noRunes}
	// UTF8 is Unicode. Its decoder and encoder only check their input.
	UTF8 = &Charset{name: "utf-8", description: "Unicode", runes: noRunes}
)

var all = []*Charset{
	AtariST, CP437,
	dos(850, charmap.CodePage850, "Western Europe"),
	dos(852, charmap.CodePage852, "Central Europe"),
	dos(855, charmap.CodePage855, "Cyrillic"),
	dos(858, charmap.CodePage858, "Western Europe, with the euro"),
	dos(860, charmap.CodePage860, "Portuguese"),
	dos(862, charmap.CodePage862, "Hebrew"),
	dos(863, charmap.CodePage863, "Canadian French"),
	dos(865, charmap.CodePage865, "Nordic"),
	dos(866, charmap.CodePage866, "Russian"),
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
	{name: "macroman", aliases: []string{"mac", "macintosh"}, description: "classic Mac OS", runes: runesOf(charmap.Macintosh)},
	ASCII, Common, UTF8,
}

// All returns every charset.
func All() []*Charset { return slices.Clone(all) }

func dos(page int, m *charmap.Charmap, region string, more ...string) *Charset {
	n := strconv.Itoa(page)
	return &Charset{name: "cp" + n, aliases: append([]string{n, "ibm" + n}, more...),
		description: "MS-DOS, " + region, runes: runesOf(m)}
}

func windows(page int, m *charmap.Charmap, region string) *Charset {
	n := strconv.Itoa(page)
	return &Charset{name: "windows-" + n, aliases: []string{n, "cp" + n, "win" + n},
		description: "Windows, " + region, runes: runesOf(m)}
}

func iso(name string, part int, m *charmap.Charmap, region string) *Charset {
	n := "8859-" + strconv.Itoa(part)
	return &Charset{name: name, aliases: []string{"iso-" + n, n}, description: "ISO, " + region,
		runes: func() [128]rune {
			high := runesOf(m)()
			for i := range rune(32) { // the C1 controls, which x/text leaves out of Latin-9
				high[i] = 0x80 + i
			}
			return high
		}}
}

func runesOf(m *charmap.Charmap) func() [128]rune {
	return func() (high [128]rune) {
		for i := range high {
			high[i] = m.DecodeByte(byte(0x80 + i))
		}
		return high
	}
}

func noRunes() (high [128]rune) {
	for i := range high {
		high[i] = lacking
	}
	return high
}

func commonRunes() [128]rune {
	high := CP437.runes()
	for i, r := range atariRunes() {
		if r != high[i] {
			high[i] = lacking
		}
	}
	return high
}
