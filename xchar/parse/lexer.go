package parse

import (
	"bytes"
	"strings"

	"github.com/forthstr/forthstr/cstr"
)

// A TokenKind says how the text interpreter takes a piece of source.
type TokenKind int

// The kinds of token.
const (
	PlainWord   TokenKind = iota // a word or a number
	Naming                       // a word, and the name or character after it, as in ['] DUP
	Defining                     // a standard defining word, and the new name
	Quoted                       // a word and its string, as in ." Hello"
	Escaped                      // the same for S\" and .\", with the escapes as they are written
	Comment                      // in parentheses
	LineComment                  // \
	Rest                         // \\ \S ;S --> or an interpreted EXIT, and what the interpreter then skips
)

// A Token is a piece of Forth source. Its slices are views into the input buffer.
type Token struct {
	Kind       TokenKind
	Word       []byte // as it is written; empty for a comment that goes on from the line before
	Text       []byte // what Word has parsed
	Start, End int    // in the buffer; End is after any closing quote or parenthesis
	// Open is set if the buffer has ended before the closing quote or parenthesis.
	Open bool
	// Compiled is set inside a colon definition.
	Compiled bool
}

// Is reports whether the word of t is the given one, in any letter case.
func (t Token) Is(word string) bool {
	return len(t.Word) == len(word) && strings.EqualFold(string(t.Word), word)
}

// A Lexer reads Forth source as the text interpreter would, but runs nothing. So it knows only
// the parsing words of Forth-2012, F83 and volksFORTH, and not those that a program defines.
//
// Use one value for all the buffers of a source: a definition can run over several, and so can,
// in a text, a comment in parentheses.
type Lexer struct {
	// Columns is the length of a line if the buffers are blocks, and 0 if they are lines.
	Columns int
	// DOS makes a \ in the last column but one end with its line, as F83 and volksFORTH for
	// MS-DOS do. In Gforth and on the Atari it takes the next line too.
	DOS bool

	inComment, compiling bool
}

// A role says what a word parses.
type role int

const (
	noRole role = iota
	quotes
	quotesIfRun // inside a definition it is compiled, and parses later
	quotesWithEscapes
	printsUpToParenthesis
	comments
	commentsLine
	skipsRest
	skipsRestOfBlock
	names
	namesIfRun
	defines
	definesAndCompiles
	compiles
	interprets
)

var roles = func() map[string]role {
	m := make(map[string]role)
	for r, words := range map[role]string{
		quotes:                `." S" C" " 0" ?" ABORT" ERROR"`,
		quotesIfRun:           `," ,0"`,
		quotesWithEscapes:     `S\" .\"`,
		printsUpToParenthesis: `.(`,
		comments:              `( (S`, // F83 writes stack comments with (S
		commentsLine:          `\ \G`,
		skipsRest:             `\\ \S`,
		skipsRestOfBlock:      `--> ;S EXIT`,
		names:                 `ASCII [CHAR] CONTROL ['] COMPILE [COMPILE] POSTPONE TO IS [IFDEF] [IFUNDEF] [DEFINED] [UNDEFINED] \NEEDS`,
		namesIfRun:            `' CHAR FORGET INCLUDE REQUIRE LOADFROM FROM USE USING`,
		defines: `CREATE VARIABLE CONSTANT 2VARIABLE 2CONSTANT FVARIABLE FCONSTANT VALUE 2VALUE FVALUE DEFER VOCABULARY USER ALIAS
			SYNONYM MARKER BUFFER: FIELD: CFIELD: +FIELD BEGIN-STRUCTURE CODE LABEL ASSOCIATIVE: TASK: DEFINE FILE`,
		definesAndCompiles: `: CREATE: CASE: INPUT: OUTPUT:`,
		compiles:           `] :NONAME`,
		interprets:         `; [ ;CODE END-CODE`,
	} {
		for word := range strings.FieldsSeq(words) {
			m[word] = r
		}
	}
	return m
}()

func roleOf(word []byte) role {
	var upper [16]byte
	if len(word) > len(upper) {
		return noRole
	}
	for i, c := range word {
		upper[i] = cstr.Capital(c)
	}
	return roles[string(upper[:len(word)])]
}

// Defines reports whether a word is one of the standard defining words, in any letter case.
func Defines(word []byte) bool {
	r := roleOf(word)
	return r == defines || r == definesAndCompiles
}

// Next returns the next token in the parse area, if there is one.
func (l *Lexer) Next(in *Input) (t Token, ok bool) {
	if l.inComment && in.in < len(in.buffer) {
		t = Token{Kind: Comment, Start: in.in, Compiled: l.compiling}
		t.parseUpTo(in, ')')
		l.inComment = t.Open
		return t, true
	}
	t.Word, t.Start = nextName(in)
	if len(t.Word) == 0 {
		return t, false
	}
	t.End, t.Compiled = t.Start+len(t.Word), l.compiling
	switch r := l.roleAt(in, t); r {
	case quotes, quotesIfRun:
		t.Kind = Quoted
		t.parseUpTo(in, '"')
	case printsUpToParenthesis:
		t.Kind = Quoted
		t.parseUpTo(in, ')')
	case quotesWithEscapes:
		from := in.in
		t.Kind, t.Text = Escaped, in.takeEscaped()
		t.End, t.Open = in.in, from+len(t.Text) == len(in.buffer)
	case comments:
		t.Kind = Comment
		t.parseUpTo(in, ')')
		l.inComment = t.Open && l.Columns == 0
	case commentsLine:
		t.Kind = LineComment
		t.skipTo(in, l.endOfComment(in, t))
	case skipsRest, skipsRestOfBlock:
		t.Kind = Rest
		t.skipTo(in, len(in.buffer))
	case names, namesIfRun:
		t.Kind = Naming
		t.TakeName(in)
	case defines, definesAndCompiles:
		t.Kind, t.Compiled = Defining, false
		t.TakeName(in)
		l.compiling = r == definesAndCompiles
	case compiles, interprets:
		l.compiling = r == compiles
	}
	return t, true
}

// roleAt returns the role that the word of t has where it stands.
func (l *Lexer) roleAt(in *Input, t Token) role {
	r := roleOf(t.Word)
	parsesOnlyIfRun := r == quotesIfRun || r == namesIfRun || r == defines || r == definesAndCompiles
	switch {
	case r == skipsRestOfBlock && (l.Columns == 0 || (l.compiling && !t.Is("-->"))):
		return noRole // fig-Forth compiles ;S, as EXIT
	case t.Is("EXIT") && isBeforeSemicolon(in):
		return noRole // a word that we do not know has started a definition
	case (t.Is("INPUT:") || t.Is("OUTPUT:")) && !l.startsLine(in, t.Start):
		return noRole // it is more likely a word of some sentence
	case r == definesAndCompiles && l.startsLine(in, t.Start):
		return r // the definition before has ended with a word that we do not know
	case l.compiling && parsesOnlyIfRun:
		return noRole
	case t.Is("USER"): // in F83 it is a vocabulary, as in USER VARIABLE BASE
		if next := peek(in); len(next) == 0 || (roleOf(next) >= defines && !(Token{Word: next}).Is("FILE")) || roleOf(next) == commentsLine || (Token{Word: next}).Is("DEFINITIONS") {
			return noRole
		}
	case (t.Is("FILE") || t.Is("DEFINE")) && !bytes.Contains(bytes.Trim(peek(in), "."), []byte(".")): // in F83, FILE is a variable
		return noRole
	}
	return r
}

// isBeforeSemicolon reports whether the parse area ends a definition or a condition before it starts a definition.
func isBeforeSemicolon(in *Input) bool {
	for word := range bytes.FieldsSeq(in.buffer[in.in:]) {
		if t := (Token{Word: word}); t.Is(":") || t.Is(";") || t.Is("THEN") {
			return !t.Is(":")
		}
	}
	return false
}

// peek returns the next name, and leaves it in the parse area.
func peek(in *Input) []byte {
	defer in.SetIn(in.in)
	return in.ParseName()
}

// startsLine reports whether a word is first in its line, but for the | of volksFORTH.
func (l *Lexer) startsLine(in *Input, start int) bool {
	line := 0
	if l.Columns > 0 {
		line = start - start%l.Columns
	}
	before := in.buffer[line:start]
	return len(before) == 0 || string(before) == "| "
}

func (l *Lexer) endOfComment(in *Input, t Token) int {
	if l.Columns == 0 {
		return len(in.buffer)
	}
	at := t.End + 1 // >IN has passed the blank
	if l.DOS {
		at = t.End
	}
	return min(at-at%l.Columns+l.Columns, len(in.buffer))
}

// nextName is ParseName, and the offset of the name.
func nextName(in *Input) (name []byte, start int) {
	before := in.in
	if name = in.ParseName(); len(name) == 0 {
		return nil, in.in
	}
	return name, before + bytes.IndexByte(in.buffer[before:], name[0])
}

// TakeName makes the next name in the parse area the text of t. It is for a word that takes one,
// and that the lexer does not know.
func (t *Token) TakeName(in *Input) {
	if name, start := nextName(in); len(name) > 0 {
		t.Text, t.End = name, start+len(name)
	}
}

func (t *Token) parseUpTo(in *Input, delim rune) {
	area := len(in.buffer) - in.in
	t.Text = in.Parse(delim)
	t.End, t.Open = in.in, len(t.Text) == area
}

func (t *Token) skipTo(in *Input, end int) {
	t.Text, t.End = in.buffer[min(in.in, end):end], end
	in.SetIn(end)
}
