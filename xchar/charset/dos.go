package charset

import "golang.org/x/text/encoding/charmap"

// The charsets that x/text lacks. Each is given by the rows in which it differs
// from another. U+FFFD marks a byte with no character.
var (
	cp437Runes = runesOf(charmap.CodePage437)

	cp737Runes = changed(cp437Runes, 0x80, ""+
		"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠ"+ // 0x80
		"ΡΣΤΥΦΧΨΩαβγδεζηθ"+ // 0x90
		"ικλμνξοπρσςτυφχψ"+ // 0xA0
		"░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"+ // 0xB0
		"└┴┬├─┼╞╟╚╔╩╦╠═╬╧"+ // 0xC0
		"╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀"+ // 0xD0
		"ωάέήϊίόύϋώΆΈΉΊΌΎ"+ // 0xE0
		"Ώ±≥≤ΪΫ÷≈°∙·√ⁿ²■\u00A0", // 0xF0
	)

	cp857Runes = changed(cp437Runes, 0x80, ""+
		"ÇüéâäàåçêëèïîıÄÅ"+ // 0x80
		"ÉæÆôöòûùİÖÜø£ØŞş"+ // 0x90
		"áíóúñÑĞğ¿®¬½¼¡«»"+ // 0xA0
		"░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐"+ // 0xB0
		"└┴┬├─┼ãÃ╚╔╩╦╠═╬¤"+ // 0xC0
		"ºªÊËÈ\uFFFDÍÎÏ┘┌█▄¦Ì▀"+ // 0xD0
		"ÓßÔÒõÕµ\uFFFD×ÚÛÙìÿ¯´"+ // 0xE0
		"\u00AD±\uFFFD¾¶§÷¸°¨·¹³²■\u00A0", // 0xF0
	)

	cp861Runes = changed(cp437Runes, 0x80, ""+
		"ÇüéâäàåçêëèÐðÞÄÅ"+ // 0x80
		"ÉæÆôöþûÝýÖÜø£Ø₧ƒ"+ // 0x90
		"áíóúÁÍÓÚ¿⌐¬½¼¡«»", // 0xA0
	)

	cp1125Runes = changed(runesOf(charmap.CodePage866), 0xF0, ""+
		"ЁёҐґЄєІіЇї·√№¤■\u00A0", // 0xF0
	)

	kamenickyRunes = changed(cp437Runes, 0x80, ""+
		"ČüéďäĎŤčěĚĹÍľĺÄÁ"+ // 0x80
		"ÉžŽôöÓůÚýÖÜŠĽÝŘť"+ // 0x90
		"áíóúňŇŮÔšřŕŔ¼§«»", // 0xA0
	)

	mazoviaRunes = changed(cp437Runes, 0x80, ""+
		"ÇüéâäàąçêëèïîćÄĄ"+ // 0x80
		"ĘęłôöĆûùŚÖÜ¢Ł¥śƒ"+ // 0x90
		"ŹŻóÓńŃźż¿⌐¬½¼¡«»", // 0xA0
	)

	// NUL, tab, LF and CR stay controls, since text needs them as such.
	glyphRunes = changed(changed(cp437Runes, 0x7F, "⌂"), 0x00, ""+
		"\x00☺☻♥♦♣♠•◘\t\n♂♀\r♫☼"+ // 0x00
		"►◄↕‼¶§▬↨↑↓→←∟↔▲▼", // 0x10
	)

	dinRunes = changed(changed(changed(asciiTable, '@', "§"), '[', "ÄÖÜ"), '{', "äöüß")
)
