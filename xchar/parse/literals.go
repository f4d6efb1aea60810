package parse

// A Literal is a string in Forth source. Its slices are views into the input buffer, but for the
// text of S\" and .\", which is a copy with the escapes replaced.
type Literal struct {
	Word  []byte // such as ." or abort", as it is written
	Text  []byte
	Start int // the offset of Word in the buffer
}

// Literals finds the strings of ." S" C" " ," ,0" 0" ?" S\" .\" ABORT" ERROR" and .( in any
// letter case, as a [Lexer] reads them. Use one value for all the buffers of a source.
type Literals struct {
	// Columns is the length of a line if the buffers are blocks, and 0 if they
	// are lines.
	Columns int
	// DOS is that of [Lexer].
	DOS bool

	lexer Lexer
}

// Next returns the next literal in the parse area, if there is one.
func (l *Literals) Next(in *Input) (Literal, bool) {
	l.lexer.Columns, l.lexer.DOS = l.Columns, l.DOS
	for t, ok := l.lexer.Next(in); ok; t, ok = l.lexer.Next(in) {
		if t.Kind == Escaped {
			t.Text, _ = Unescape(nil, t.Text) // other systems know other escapes
		}
		if t.Kind == Quoted || t.Kind == Escaped {
			return Literal{t.Word, t.Text, t.Start}, true
		}
	}
	return Literal{}, false
}
