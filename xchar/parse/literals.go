package parse

import (
	"bytes"
	"slices"
)

// A Literal is a string in Forth source. Its slices are views into the input buffer.
type Literal struct {
	Word  []byte // such as ." or abort", as it is written
	Text  []byte
	Start int // the offset of Word in the buffer
}

// Literals finds the strings of ." S" C" " ," ,0" ABORT" ERROR" and .( in any
// letter case. It passes over comments, and over a word that the one before it
// takes as a name or a character, as in ASCII " or COMPILE ." and so on.
//
// Use one value for all the buffers of a source: in a text, a comment in
// parentheses can run over several lines.
type Literals struct {
	// Columns is the length of a line if the buffers are blocks, and 0 if they
	// are lines.
	Columns int

	inComment bool
}

var (
	quoting = []string{`."`, `S"`, `C"`, `"`, `,"`, `,0"`, `ABORT"`, `ERROR"`}
	naming  = []string{"ASCII", "CHAR", "[CHAR]", "CONTROL", ":", "'", "[']", "COMPILE", "[COMPILE]", "POSTPONE"}
)

// Next returns the next literal in the parse area, if there is one.
func (l *Literals) Next(in *Input) (Literal, bool) {
	if l.inComment {
		l.skipComment(in)
	}
	for {
		before := in.in
		word := in.ParseName()
		if len(word) == 0 {
			return Literal{}, false
		}
		start := before + bytes.IndexByte(in.buffer[before:], word[0])
		switch {
		case isOneOf(word, quoting...):
			return Literal{word, in.Parse('"'), start}, true
		case isOneOf(word, ".("):
			return Literal{word, in.Parse(')'), start}, true
		case isOneOf(word, naming...):
			in.ParseName()
		case isOneOf(word, "(", "(S"): // F83 writes stack comments with (S
			l.skipComment(in)
		case isOneOf(word, `\`) && l.Columns > 0:
			in.SetIn(start - start%l.Columns + l.Columns)
		case isOneOf(word, `\`, `\\`, `\S`):
			in.SetIn(len(in.buffer))
		}
	}
}

func (l *Literals) skipComment(in *Input) {
	area := len(in.buffer) - in.in
	l.inComment = len(in.Parse(')')) == area && l.Columns == 0
}

func isOneOf(word []byte, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return len(word) == len(name) && bytes.EqualFold(word, []byte(name))
	})
}
