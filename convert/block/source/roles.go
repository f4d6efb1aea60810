package source

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file tells code from prose: by the share of its words that no dictionary has.

const (
	// proseShare is that share from which text with no colon definition is prose, and
	// proseShareWithColons the same for text that has one.
	proseShare           = 0.3
	proseShareWithColons = 0.6
	// shadowColons is how many times more colon definitions code has than its shadows.
	shadowColons = 5
)

// isCommon reports whether most Forths have a word, named in upper case.
func isCommon(word string) bool {
	return standardWords()[word] || (forth.F83.Has(word) && forth.Volks.Has(word))
}

// A census counts the tokens of some screens that the interpreter would look up.
type census struct {
	words  []string // the plain ones
	others int
	colons int  // definitions that end
	isOpen bool // one has started, perhaps in a line before
}

func (c *census) add(tokens []parse.Token, defined map[string]bool) {
	for _, t := range tokens {
		switch t.Kind {
		case parse.PlainWord:
			c.words = append(c.words, key(t.Word))
			if t.Is(";") && c.isOpen {
				c.colons++
			}
			c.isOpen = c.isOpen && !t.Is(";")
		case parse.Defining:
			defined[key(t.Text)], c.isOpen = true, t.Is(":")
			c.others++
		case parse.Naming, parse.Quoted, parse.Escaped:
			c.others++
		}
	}
}

// unknown returns how many of the words of c are not known, and their share of all tokens.
func (c *census) unknown(known map[string]bool) (n int, share float64) {
	for _, word := range c.words {
		if !isCommon(word) && !known[word] && !looksLikeNumber(word) {
			n++
		}
	}
	return n, float64(n) / float64(max(len(c.words)+c.others, 1))
}

// isMostlyLetters tells sentences from code that uses the words of another file.
func (c *census) isMostlyLetters() bool {
	n := 0
	for _, word := range c.words {
		isLetter := func(r rune) bool { return ('A' <= r && r <= 'Z') || r > '~' }
		if strings.TrimFunc(strings.TrimRight(word, ".,"), isLetter) == "" && !isCommon(word) {
			n++
		}
	}
	return 5*n >= 2*(len(c.words)+c.others)
}

func (c *census) isProse(known map[string]bool) bool {
	_, share := c.unknown(known)
	return share >= proseShareWithColons || (c.colons == 0 && share >= proseShare)
}

func (f *File) findRoles() {
	for _, s := range f.Screens {
		switch text := sniff.TrimFiller(s.data); {
		case len(bytes.Trim(text, " ")) == 0 || (sniff.AllOf(text, text[0]) && len(text) >= 64):
			s.Role = Blank
		case 10*(sniff.CountOddControls(text)-bytes.Count(text, []byte{0})) > len(text):
			s.Role = Data
		}
	}
	if len(f.Screens) == 0 || f.Check() != nil {
		return
	}
	if first := f.Screens[0]; first.Number == 0 && first.Role == Code && !first.isCommented() && first.isProse(f.vocabulary(f.Screens[1:])) {
		first.Role = Prose
	}
	if !f.hasShadowHalf() {
		return
	}
	f.SetShadowHalf(true)
	// Code has been put among the shadows of some files.
	for _, s := range f.Screens {
		if s.Shadow == nil {
			continue
		}
		var c census
		known := make(map[string]bool)
		c.add(f.newReader(nil).tokens(s.Shadow), known)
		if c.colons > 0 && !c.isProse(known) && s.title() != s.Shadow.title() {
			s.Shadow.Role, s.Shadow = Code, nil
		}
	}
}

// isCommented reports whether most lines of s are comments. Its author then meant Forth to read the others.
func (s *Screen) isCommented() bool {
	lines := slices.DeleteFunc(s.Lines(), func(line string) bool { return line == "" })
	isComment := func(line string) bool { return strings.HasPrefix(line, `\ `) }
	return 2*len(slices.DeleteFunc(slices.Clone(lines), isComment)) < len(lines)
}

func (s *Screen) isProse(known map[string]bool) bool {
	var c census
	c.add(s.file.newReader(nil).tokens(s), known)
	return c.isProse(known)
}

// vocabulary returns the words that some screens define.
func (f *File) vocabulary(screens []*Screen) map[string]bool {
	known := make(map[string]bool)
	f.count(screens, known)
	return known
}

func (f *File) count(screens []*Screen, defined map[string]bool) (c census) {
	r := f.newReader(nil)
	for _, s := range screens {
		if s.Role == Code {
			c.isOpen = c.isOpen && f.columns == 0 // it ends with its block
			c.add(r.tokens(s), defined)
		}
	}
	return c
}

// hasShadowHalf reports whether the second half is about the first, and no code itself.
func (f *File) hasShadowHalf() bool {
	half := len(f.Screens) / 2
	if half < 2 || f.Screens[0].Number != 0 {
		return false
	}
	front, back := f.Screens[:half], f.Screens[half:2*half]
	known := make(map[string]bool) // what the first half defines or uses, and what the second defines
	code, shadows := f.count(front, known), f.count(back, known)
	for _, word := range code.words {
		known[word] = true
	}
	unknown, share := shadows.unknown(known)
	written, sameTitles := 0, 0
	for i, s := range back {
		if s.Role == Code {
			written++
			if title := s.title(); title != "" && title == front[i].title() {
				sameTitles++
			}
		}
	}
	definesMuch, sharesTitles := shadowColons*shadows.colons > code.colons, 2*sameTitles > written
	if code.colons+code.others == 0 || (definesMuch && (share < proseShare || !sharesTitles)) {
		return false
	}
	isProse := unknown >= 3 && share >= proseShare && shadows.isMostlyLetters() && !f.loadsFromSecondHalf(half)
	hasLittleCode := share >= proseShare/2 || len(shadows.words) == 0
	return isProse || (sharesTitles && hasLittleCode)
}

// title returns the first line of s, without its marks of a comment or the date at its end.
func (s *Screen) title() string {
	const dateSize = 12
	return key(bytes.Trim(s.data[:min(len(s.data), max(s.file.columns-dateSize, 0))], `\() `))
}

func (f *File) loadsFromSecondHalf(half int) bool {
	r, loads := f.newReader(nil), newLoadReader()
	for _, s := range f.Screens[:half] {
		tokens := r.tokens(s)
		for i := range tokens {
			l := loads.next(s, tokens, i)
			isFollowed := l != nil && s.Role == Code && l.problem == ""
			if isFollowed && l.to >= int64(half) && l.to < int64(len(f.Screens)) {
				return true
			}
		}
	}
	return false
}

// SetShadowHalf overrules what the content has said about the second half of f.
func (f *File) SetShadowHalf(isShadows bool) {
	for _, s := range f.Screens {
		if s.Shadow = nil; s.Role == Shadow {
			s.Role = Code
		}
	}
	half := len(f.Screens) / 2
	for i := 0; isShadows && f.columns > 0 && i < half; i++ {
		if s := f.Screens[half+i]; s.Role == Code {
			s.Role, f.Screens[i].Shadow = Shadow, s
		}
	}
}

// SetShadowFile makes the screens of another file the shadows of those with their numbers.
func (f *File) SetShadowFile(shadows *File) {
	f.SetShadowHalf(false)
	for i, s := range f.Screens[:min(len(f.Screens), len(shadows.Screens))] {
		if shadow := shadows.Screens[i]; shadow.Role != Blank && shadow.Role != Data {
			s.Shadow = shadow
		}
	}
}

// IsProgram reports whether f defines anything, and is more than prose that happens to.
func (f *File) IsProgram() bool {
	const (
		manyColons      = 10  // make a text source, however much prose stands between them
		wordsForColon   = 200 // or one for so many words, unless nearly all words are unknown
		mostlyUnknown   = 0.8
		wordsForDefined = 8 // or one definition of any kind for so many
	)
	known := make(map[string]bool)
	c := f.count(f.Screens, known)
	if len(known) == 0 {
		return false
	}
	if f.columns > 0 {
		hasTitles := slices.ContainsFunc(f.Screens, func(s *Screen) bool { return bytes.HasPrefix(s.data, []byte(`\ `)) })
		return c.colons > 0 || !c.isProse(known) || hasTitles
	}
	_, share := c.unknown(known)
	hasColons := c.colons >= manyColons || (wordsForColon*c.colons > len(c.words) && share < mostlyUnknown)
	return (share < proseShare || hasColons || wordsForDefined*len(known) > len(c.words)) && f.definesAsForth(known)
}

// definesAsForth reports whether a line of a text starts with a colon definition, or most of its definitions stand among words
// that Forth could run. In Pascal's "n : integer ;" and in an assembler's "n LABEL near", a new name comes first.
func (f *File) definesAsForth(known map[string]bool) bool {
	isUnknown := func(t parse.Token) bool {
		word := key(t.Word)
		return t.Kind == parse.PlainWord && !isCommon(word) && !known[word] && !looksLikeNumber(word) && word != "|"
	}
	r, lead := f.newReader(nil), 0
	for _, s := range f.Screens {
		tokens := r.tokens(s)
		i := slices.IndexFunc(tokens, func(t parse.Token) bool { return t.Kind == parse.Defining })
		switch {
		case i < 0:
		case bytes.HasPrefix(s.data, []byte(": ")):
			return true
		case slices.ContainsFunc(tokens[:i], isUnknown), i == 0 && len(tokens) > 1 && isUnknown(tokens[1]):
			lead--
		case i == 1 && tokens[1].Is(":") && len(tokens) == 3 && tokens[2].Is(";"), bytes.HasSuffix(tokens[i].Text, []byte(";")):
			lead--
		default:
			lead++
		}
	}
	return lead > 0
}
