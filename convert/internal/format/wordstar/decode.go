package wordstar

import (
	"bytes"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// The types of sequence that hold text, and the one that stands for a tab.
const (
	firstNote, lastNote = 3, 6 // footnote, endnote, annotation and comment
	tabSequence         = 9
	noteHeader          = 5 // its lines, its number and a flag
)

func (*splitter) Decode(dst, stored []byte) []byte { return appendText(dst, stored) }

// appendText appends the characters of a paragraph.
func appendText(dst, stored []byte) []byte {
	start := len(dst)
	gap := false    // soft blanks or a soft line end have come since the last character
	joined := false // a hyphen has ended the line, and the word goes on
	for i := 0; i < len(stored); i++ {
		c := stored[i] &^ highBit
		switch rest := stored[i:]; {
		case escapeSize(rest) > 0 && len(rest) >= 3 && isExtended(rest[1]):
			c = rest[1]
			i += 2
		case escapeSize(rest) > 0 && len(rest) >= 3:
			i += 2
			continue
		case sequenceSize(rest) > 0 && sequenceSize(rest) <= len(rest):
			dst = appendSequence(dst, rest[:sequenceSize(rest)])
			i += sequenceSize(rest) - 1
			continue
		case rest[0] == softBlank || c == '\r' || c == '\n':
			joined = joined || (c == '\r' && bytes.HasSuffix(dst[start:], []byte{'-'}))
			gap = true
			continue
		case c == shownHyphen && len(rest) == 1:
			c = '-' // its line has become a paragraph
		case c == shownHyphen:
			joined = true
			continue
		case c == bindingBlank:
			c = ' '
		case c == overprint && len(rest) > 1 && rest[1]&^highBit == '_':
			i++
			continue
		case transcode.IsControl(c) && c != '\t':
			continue
		}
		followsWord := len(dst) > start && dst[len(dst)-1] != ' '
		if gap && !joined && c != ' ' && followsWord {
			dst = append(dst, ' ')
		}
		dst = append(dst, c)
		gap, joined = false, false
	}
	return dst
}

// appendSequence appends a note in brackets, and a tab as itself.
func appendSequence(dst, sequence []byte) []byte {
	switch kind, body := sequence[3], sequence[4:len(sequence)-3]; {
	case kind == tabSequence:
		return append(dst, '\t')
	case firstNote <= kind && kind <= lastNote && len(body) > noteHeader:
		note := appendText(nil, withoutSequences(body[noteHeader:]))
		return fmt.Appendf(dst, "[%s]", bytes.TrimSpace(note))
	}
	return dst
}

// withoutSequences drops the sequences inside a note, such as its own number.
func withoutSequences(note []byte) (text []byte) {
	for len(note) > 0 {
		if n := sequenceSize(note); n > 0 && n <= len(note) {
			note = note[n:]
		} else {
			text, note = append(text, note[0]), note[1:]
		}
	}
	return text
}
