package source

import (
	"bytes"
	"cmp"
	"iter"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/parse"
)

// A SpanKind says how the interpreter takes some characters.
type SpanKind byte

// The kinds.
const (
	Space   SpanKind = iota
	Word             // or a number
	NewName          // after a standard defining word
	Comment
	String
)

// A Span is a run of characters of one kind, within a line.
type Span struct {
	Kind SpanKind
	Text string
}

// Spans yields the screens of f that hold code, each with the spans of its lines. Together those of a
// line are all of it, but for the blanks at its end.
func (f *File) Spans() iter.Seq2[*Screen, [][]Span] {
	return func(yield func(*Screen, [][]Span) bool) {
		for s, tokens := range f.code(new(Definers)) {
			data := bytes.TrimRight(sniff.TrimFiller(s.data), " ")
			kinds, columns := kindsOf(tokens, len(s.data)), cmp.Or(f.columns, MaxSize)
			var lines [][]Span
			for start := 0; start < len(data); start += columns {
				line := bytes.TrimRight(data[start:min(start+columns, len(data))], " \x00")
				lines = append(lines, f.spansOf(line, kinds[start:]))
			}
			if !yield(s, lines) {
				return
			}
		}
	}
}

// textTakers are the naming words that parse a letter or a file, and no word.
var textTakers = []string{"ASCII", "CHAR", "[CHAR]", "CONTROL", "INCLUDE", "REQUIRE", "LOADFROM", "FROM", "USE", "USING"}

// kindsOf returns the kind of each byte of a screen.
func kindsOf(tokens []parse.Token, size int) []SpanKind {
	kinds := make([]SpanKind, size)
	mark := func(from, to int, kind SpanKind) {
		for i := from; i < min(to, size); i++ {
			kinds[i] = kind
		}
	}
	for _, t := range tokens {
		wordEnd := t.Start + len(t.Word)
		mark(t.Start, wordEnd, Word)
		switch t.Kind {
		case parse.Naming:
			kind := Word
			if slices.ContainsFunc(textTakers, t.Is) {
				kind = String
			}
			mark(t.End-len(t.Text), t.End, kind)
		case parse.Defining:
			mark(t.End-len(t.Text), t.End, NewName)
		case parse.Quoted, parse.Escaped:
			mark(wordEnd, t.End, String)
		case parse.Comment, parse.LineComment:
			mark(t.Start, t.End, Comment)
		case parse.Rest:
			mark(wordEnd, size, Comment)
		}
	}
	return kinds
}

func (f *File) spansOf(line []byte, kinds []SpanKind) (spans []Span) {
	for start, end := 0, 0; start < len(line); start = end {
		for end < len(line) && kinds[end] == kinds[start] {
			end++
		}
		spans = append(spans, Span{kinds[start], f.decode(line[start:end])})
	}
	return spans
}
