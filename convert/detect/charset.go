package detect

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// decisive is the weight of one ß in a word.
const decisive = 3

// votes weighs the evidence for each charset.
type votes struct {
	dos, atari, windows int
	high, differing     int // bytes above 0x7F; those that the machines read differently
	utf8                bool
	dosWhy, atariWhy    string
}

func programVotes(kind string) votes {
	return votes{dos: decisive * oneIf(kind == sniff.DOSProgram), atari: decisive * oneIf(kind == sniff.AtariProgram)}
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || 0x80 <= c && c <= 0x9A }
func isLower(c byte) bool  { return 'a' <= c && c <= 'z' }
func isBox(c byte) bool    { return 0xB0 <= c && c <= 0xDF }

func count(text []byte) votes {
	v := votes{utf8: utf8.Valid(text)}
	at := func(i int) byte {
		if i < 0 || i >= len(text) {
			return ' '
		}
		return text[i]
	}
	for i, c := range text {
		if c < 0x80 {
			continue
		}
		v.high++
		if _, alike := charset.Common.DecodeByte(c); !alike {
			v.differing++
		}
		before, after := at(i-1), at(i+1)
		inWord := isLower(before) && isLower(after)
		switch {
		case c == 0x9E && isLetter(before):
			v.atari, v.atariWhy = v.atari+decisive, "0x9E stands in words, where the Atari has ß"
		case c == 0xE1 && isLetter(before):
			v.dos, v.dosWhy = v.dos+decisive, "0xE1 stands in words, where MS-DOS has ß"
		case isBox(c) && c == before && c == after:
			v.dos, v.dosWhy = v.dos+decisive, "runs of the bytes with which MS-DOS draws boxes"
		case inWord && (c == 0xB0 || c == 0xB1 || c == 0xB4):
			v.atari, v.atariWhy = v.atari+1, "bytes stand in words where the Atari has ã, õ or œ"
		case inWord && bytes.IndexByte([]byte("\xE4\xF6\xFC\xDF\xE9\xE8\xE7\xF1"), c) >= 0:
			v.windows += decisive
		}
	}
	return v
}

// machine returns the charset that the votes clearly favour, or nil.
func (v votes) machine() *charset.Charset {
	switch {
	case v.dos >= decisive && v.dos >= 4*v.atari:
		return charset.CP437
	case v.atari >= decisive && v.atari >= 4*v.dos:
		return charset.AtariST
	}
	return nil
}

func (v votes) verdict() (c *charset.Charset, confidence float64, reason string) {
	switch machine := v.machine(); {
	case v.high == 0:
		return charset.ASCII, 1, "no byte is above 0x7F"
	case v.utf8:
		return charset.UTF8, 0.95, "valid UTF-8"
	case v.windows > v.dos+v.atari && 2*v.windows >= v.high:
		windows, _ := charset.Lookup("windows-1252")
		return windows, 0.6, "the accents are those of Windows"
	case v.differing == 0:
		return charset.Common, 1, "both machines read it alike"
	case machine == charset.CP437:
		return machine, 0.98, v.dosWhy
	case machine == charset.AtariST:
		return machine, 0.98, v.atariWhy
	}
	return nil, 0.5, fmt.Sprintf("the machines differ on %d of its bytes, and nothing says which is meant", v.differing)
}
