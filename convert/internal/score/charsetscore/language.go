package charsetscore

import (
	"cmp"
	"sync"
	"unicode"
)

// A language lists its letters outside ASCII in three groups, by how often they come.
type language struct {
	prior                 float64
	frequent, usual, rare string
}

// German has no prior, since volksFORTH and its users were German.
var languages = [...]language{
	{0, "üä", "öß", "é"},                                  // German
	{2, "é", "èà", "êçôîùûâëïœ"},                          // French
	{2.5, "óáí", "ñéú", "üïçèàò"},                         // Spanish and Catalan
	{3, "ã", "çéáíóêõ", "úàâôü"},                          // Portuguese
	{3, "èà", "ùòéì", ""},                                 // Italian
	{2.5, "äåö", "", "éü"},                                // Swedish and Finnish
	{3, "åøæ", "", "éòô"},                                 // Danish and Norwegian
	{4, "ëé", "ï", "èöüóĳ"},                               // Dutch
	{3, "áí", "éěýčřžš", "ůúňťďóľôäĺŕ"},                   // Czech and Slovak
	{3, "łę", "ążóśćń", "ź"},                              // Polish
	{4, "áé", "óöőíü", "úű"},                              // Hungarian
	{4, "čš", "žć", "đ"},                                  // Croatian and Slovene
	{5, "ă", "îşţâ", ""},                                  // Romanian
	{4, "ı", "üşçğöİ", "âî"},                              // Turkish
	{7, "ðáí", "þéóúöæ", "ý"},                             // Icelandic
	{6, "", "āēīšėąūžųįčõäü", "ņļķģęö"},                   // the Baltic languages
	{0, "", "оеаинтсрвлкмдпу", "яыьгзбчйхжшюцщэфъё"},      // Russian and Bulgarian
	{2, "", "оанивітерсклудмп", "язьбгчйхцжюшїєщфґ"},      // Ukrainian
	{4, "", "аоиенрстјвдукплм", "згбчшцжхћњљфђџўыіяьэйё"}, // Serbian and Belarusian
	{1, "", "αοιετσνηρπκμυλς", "άέίόήωδγχθφύώβξζψϊΐϋ"},    // Greek
	{2, "", "יוהלמארתבשנ", "עםדקכחפסןגטצזךףץ"},            // Hebrew
	{3, "", "اليمونرتبةدعف", "سهكقحأجصخطشإضزذثغىئءظآؤ"},   // Arabic
}

// foreignLetter is the cost of a letter that a language lacks.
const foreignLetter = 11.5

// letterCosts has the bits for each letter that some language has, in each of them, and otherwise 0.
var letterCosts = sync.OnceValue(func() map[rune][len(languages)]float64 {
	const rare, usual, frequent = 6.5, 4.25, 3
	costs := make(map[rune][len(languages)]float64)
	for i, l := range languages {
		set := func(letters string, bits float64) {
			for _, r := range letters {
				cost := costs[r]
				cost[i] = bits
				costs[r] = cost
			}
		}
		set(l.rare, rare)
		set(l.usual, usual)
		set(l.frequent, frequent)
	}
	return costs
})

// costsOf returns the bits for a letter of either case in each language.
func costsOf(r rune) (bits [len(languages)]float64) {
	own, small := letterCosts()[r], letterCosts()[unicode.ToLower(r)]
	for i := 0; i < len(bits) && r >= 0x80; i++ {
		bits[i] = min(cmp.Or(own[i], foreignLetter), cmp.Or(small[i], foreignLetter))
	}
	return bits
}
