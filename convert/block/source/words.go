package source

import (
	"bytes"
	"iter"

	"github.com/forthstr/forthstr/xchar/parse"
)

// A Definition is a word that a program defines.
type Definition struct {
	Name    string
	Definer string // such as : or CONSTANT, as it is written
	Screen  *Screen
	Line    int    // in the screen, from 1
	Stack   string // the comment after the name, without its parentheses
}

// Definitions lists the words that the code of f defines, with the standard defining words and
// with those that definers has learned from f and from other files.
func (f *File) Definitions(definers *Definers) (all []Definition) {
	for s, tokens := range f.code(definers) {
		for i, t := range tokens {
			if t.Kind != parse.Defining || len(t.Text) == 0 {
				continue
			}
			d := Definition{Name: f.decode(t.Text), Definer: f.decode(t.Word), Screen: s, Line: s.lineOf(t.End - len(t.Text))}
			if i+1 < len(tokens) && tokens[i+1].Kind == parse.Comment && isStackComment(tokens[i+1]) {
				d.Stack = f.decode(bytes.Join(bytes.Fields(tokens[i+1].Text), []byte(" ")))
			}
			all = append(all, d)
		}
	}
	return all
}

// code yields the screens of f that hold code, each with its tokens, which last until the next.
func (f *File) code(definers *Definers) iter.Seq2[*Screen, []parse.Token] {
	return func(yield func(*Screen, []parse.Token) bool) {
		r, known := f.newReader(definers.of(f)), f.vocabulary(f.Screens)
		for _, s := range f.Screens {
			if s.Role != Code {
				continue
			}
			tokens := r.tokens(s)
			if isProse := f.columns > 0 && isRemark(tokens, known); !isProse && !yield(s, tokens) {
				return
			}
		}
	}
}

func isStackComment(t parse.Token) bool {
	return t.Is("(S") || bytes.Contains(t.Text, []byte("--")) || bytes.Contains(t.Text, []byte(" - "))
}

// isRemark reports whether a screen among the code is prose, in which "the constant is" defines nothing.
func isRemark(tokens []parse.Token, known map[string]bool) bool {
	var c census
	c.add(tokens, make(map[string]bool))
	letters := 0
	for _, word := range c.words {
		if len(word) > 1 && !isCommon(word) && !known[word] && len(bytes.Trim([]byte(word), "ABCDEFGHIJKLMNOPQRSTUVWXYZ.,")) == 0 {
			letters++
		}
	}
	hasCode := false
	for _, t := range tokens {
		hasCode = hasCode || t.Is("END-CODE") || t.Is("NEXT") || t.Is("C;")
	}
	return c.colons == 0 && !hasCode && letters > 12*c.others && 2*letters > len(c.words)
}
