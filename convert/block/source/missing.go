package source

import (
	"bytes"
	"cmp"
	_ "embed"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/parse"
)

//go:embed standard.txt
var standardNames string

// standardWords has the names of all word sets of Forth-2012.
var standardWords = sync.OnceValue(func() map[string]bool {
	words := make(map[string]bool)
	for name := range strings.FieldsSeq(standardNames) {
		words[name] = true
	}
	return words
})

// A Use is the first of a word.
type Use struct {
	Name   string // as it is written there
	File   *File
	Screen *Screen
	Line   int // in the screen, from 1
	Count  int // of all its uses
	// IsDefinedLater is set if the file defines it, but only after this use.
	IsDefinedLater bool
}

// Missing returns the words that the code of some files uses, and that neither they nor Forth-2012 define, in the
// order of their first use. That includes a word whose definition follows in the same screen, or in a later one if
// the screens load in their order. What a word of the program parses is taken for such a word too.
func Missing(definers *Definers, files ...*File) (uses []Use) {
	isDefined := maps.Clone(standardWords())
	onlyIn := make(map[string]Definition) // the first of those that are not standard, and that one file alone defines
	for _, f := range files {
		for _, d := range f.Definitions(definers) {
			name := key([]byte(d.Name))
			if !isDefined[name] {
				onlyIn[name], isDefined[name] = d, true
			} else if first, ok := onlyIn[name]; ok && first.Screen.file != f {
				delete(onlyIn, name)
			}
		}
	}
	indexes := make(map[string]int)
	for _, f := range files {
		base, isInOrder := 10, f.loadsInOrder()
		for s, tokens := range f.code(definers) {
			var unknown []Use
			defines := false
			loads := slices.ContainsFunc(tokens, func(t parse.Token) bool { return loadWordNamed(t.Word) != nil })
			for _, t := range tokens {
				note := func(word []byte, end int) {
					name, line := f.decode(word), s.lineOf(end-1)
					d := onlyIn[key([]byte(name))]
					isLater := t.Compiled && d.Screen != nil && d.Screen.file == f &&
						((d.Screen == s && d.Line > line) || (isInOrder && !loads && cmp.Or(int(d.Screen.Number-s.Number), d.Screen.FileLine-s.FileLine) > 0))
					if isName(word) && (isLater || !isDefined[key([]byte(name))]) && !isNumber(word, base) {
						unknown = append(unknown, Use{name, f, s, line, 1, isLater})
					}
				}
				// Source as a file has the words that end a screen only as comments.
				if t.Kind != parse.Rest {
					note(t.Word, t.Start+len(t.Word))
				}
				if t.Kind == parse.Naming && namesWord[key(t.Word)] {
					note(t.Text, t.End)
				}
				if n, isBase := bases[key(t.Word)]; isBase && !t.Compiled {
					base = n
				}
				defines = defines || t.Is(";") || t.Is("END-CODE") || t.Is("C;")
			}
			if isProse := !defines && len(unknown) > mostOnLoadScreen && 2*len(unknown) > len(tokens); isProse {
				continue
			}
			for _, use := range unknown {
				if i, isKnown := indexes[key([]byte(use.Name))]; isKnown {
					uses[i].Count++
				} else {
					indexes[key([]byte(use.Name))], uses = len(uses), append(uses, use)
				}
			}
		}
	}
	return uses
}

// loadsInOrder reports whether the phrases of f that load its screens take them from first to last.
func (f *File) loadsInOrder() bool {
	r, loads, last := f.newReader(nil), newLoadReader(), int64(-1)
	for _, s := range f.Screens {
		tokens := r.tokens(s)
		for i := 0; i < len(tokens) && s.Role == Code; i++ {
			if l := loads.next(s, tokens, i); l != nil && !l.isForeign && (l.word == nil || l.from <= max(last, s.Number)) {
				return false
			} else if l != nil && l.word != nil {
				last = l.to
			}
		}
	}
	return true
}

// TwoByteCell returns the first place at which f takes a cell for two bytes, as in 2* TABLE + @. Such code gives
// wrong results in a Forth with larger cells.
func (f *File) TwoByteCell(definers *Definers) (use Use, ok bool) {
	for s, tokens := range f.code(definers) {
		tokens = slices.DeleteFunc(slices.Clone(tokens), func(t parse.Token) bool { return t.Kind >= parse.Comment })
		for i, t := range tokens {
			if !bytes.HasPrefix(t.Word, []byte("2")) {
				continue
			}
			var words []string
			for _, next := range tokens[i:min(i+longestCellPhrase, len(tokens))] {
				words = append(words, f.decode(next.Word))
			}
			if phrase := cellPhrase().FindString(strings.Join(words, " ") + " "); phrase != "" {
				return Use{Name: strings.TrimSpace(phrase), File: f, Screen: s, Line: s.lineOf(t.Start), Count: 1}, true
			}
		}
	}
	return use, false
}

const longestCellPhrase = 5 // words

var cellPhrase = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(2 ?\* (\S+ )?\+|2 ?[+-]) (@|!|\+!) |^2 ?\* ALLOT `)
})

// mostOnLoadScreen is how many unknown words a screen may have that defines nothing, and is yet no prose.
const mostOnLoadScreen = 20

// isName leaves out what no Forth could have in its dictionary, such as filler.
func isName(word []byte) bool {
	const longest = 31
	return len(word) > 0 && len(word) <= longest && transcode.IndexControl(word) < 0
}

var namesWord = map[string]bool{"'": true, "[']": true, "[COMPILE]": true, "COMPILE": true, "POSTPONE": true, "IS": true, "TO": true}
