package charsetscore

import (
	"strings"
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

// cost returns the bits for a letter of either case.
func (l *language) cost(r rune) float64 {
	letter, small := string(r), string(unicode.ToLower(r))
	has := func(set string) bool {
		return strings.Contains(set, letter) || (small != letter && strings.Contains(set, small))
	}
	switch {
	case r < 0x80:
		return 0
	case has(l.frequent):
		return 3
	case has(l.usual):
		return 4.25
	case has(l.rare):
		return 6.5
	}
	return foreignLetter
}
