package source

import (
	"slices"

	"github.com/forthstr/forthstr/xchar/parse"
)

// This file reads the phrases that load screens.

type loadWord struct {
	name       string
	arguments  int
	isRelative bool
}

var loadWords = []loadWord{{"LOAD", 1, false}, {"THRU", 2, false}, {"+LOAD", 1, true}, {"+THRU", 2, true}}

var bases = map[string]int{"BINARY": 2, "OCTAL": 8, "DECIMAL": 10, "HEX": 16}

func loadWordNamed(name []byte) *loadWord {
	if i := slices.IndexFunc(loadWords, func(w loadWord) bool { return key(name) == w.name }); i >= 0 {
		return &loadWords[i]
	}
	return nil
}

// loadsLater reports whether t puts a word that loads into a definition, or takes its address.
func loadsLater(t parse.Token) bool {
	if t.Kind == parse.Naming {
		isTick := slices.ContainsFunc([]string{"'", "[']", "POSTPONE", "[COMPILE]", "COMPILE"}, t.Is)
		return isTick && loadWordNamed(t.Text) != nil
	}
	return t.Kind == parse.PlainWord && t.Compiled && loadWordNamed(t.Word) != nil
}

// branches holds how each word of conditional compilation changes the depth.
var branches = map[string]int{
	"[IF]": 1, "[IFDEF]": 1, "[IFUNDEF]": 1, ".IF": 1, "#IF": 1,
	"[THEN]": -1, "[ENDIF]": -1, ".THEN": -1, "#THEN": -1, "#ENDIF": -1,
}

// isInBranch reports whether the token after the given ones is inside [IF] or its like.
func isInBranch(before []parse.Token) bool {
	depth := 0
	for _, t := range before {
		depth = max(depth+branches[key(t.Word)], 0)
	}
	return depth > 0
}

// hasConditionInLine reports whether token i follows such a word as \needs, which lets the rest
// of its line depend on something.
func hasConditionInLine(s *Screen, tokens []parse.Token, i int) bool {
	return slices.ContainsFunc(tokens[:i], func(t parse.Token) bool {
		isCondition := t.Kind != parse.LineComment && len(t.Word) > 1 && t.Word[0] == '\\'
		return isCondition && s.lineOf(t.Start) == s.lineOf(tokens[i].Start)
	})
}

// A load is a phrase such as 2 5 THRU.
type load struct {
	start, end int // in its screen
	from, to   int64
	word       *loadWord // nil unless from and to are known
	problem    string    // why it cannot be followed
	isForeign  bool      // it loads from another file
}

// A loadReader keeps what a phrase depends on.
type loadReader struct {
	base int // 0 if it has been computed
	// file is the other file that screens now come from, and onlyOnce is set if it is only the next.
	file     string
	onlyOnce bool
}

func newLoadReader() *loadReader { return &loadReader{base: 10} }

// next takes the tokens of a screen in turn, and returns the phrase that ends with one, or nil.
func (r *loadReader) next(s *Screen, tokens []parse.Token, i int) *load {
	t := tokens[i]
	if loadsLater(t) {
		return &load{start: t.Start, end: t.End, problem: "it loads only when a definition runs, and the source file has no screens to load then"}
	}
	if t.Compiled {
		return nil
	}
	isNaming := t.Kind == parse.Naming
	switch word := key(t.Word); {
	case isNaming && (word == "INCLUDE" || word == "REQUIRE" || word == "LOADFROM"):
		return &load{start: t.Start, end: t.End, isForeign: true, problem: "it loads another file, " + s.file.decode(t.Text)}
	case isNaming && word == "FROM" && s.file.isVolks():
		return nil // there it only names the file that screens are copied from
	case isNaming && (word == "FROM" || word == "USE" || word == "USING"):
		r.file, r.onlyOnce = s.file.decode(t.Text), word == "FROM"
	case t.Kind != parse.PlainWord:
		return nil
	case word == "INCLUDED" || word == "REQUIRED" || word == "BLOCK-INCLUDED":
		return &load{start: t.Start, end: t.End, isForeign: true, problem: "it loads another file"}
	case word == "OPEN" && i+1 < len(tokens):
		r.file, r.onlyOnce = s.file.decode(tokens[i+1].Word), false
	case bases[word] > 0:
		r.base = bases[word]
	case word == "!" && i > 0 && tokens[i-1].Is("BASE"):
		numbers, _ := r.numbersBefore(tokens, i-1, 1)
		if r.base = 0; len(numbers) == 1 && numbers[0] >= 2 && numbers[0] <= 36 {
			r.base = int(numbers[0])
		}
	case loadWordNamed(t.Word) != nil:
		return r.phrase(s, tokens, i)
	}
	return nil
}

func (r *loadReader) phrase(s *Screen, tokens []parse.Token, i int) *load {
	word := loadWordNamed(tokens[i].Word)
	numbers, first := r.numbersBefore(tokens, i, word.arguments)
	l := &load{start: tokens[i].Start, end: tokens[i].End}
	switch {
	case r.file != "":
		l.problem, l.isForeign = "it loads from another file, "+r.file, true
	case len(numbers) < word.arguments:
		l.problem = "the number of the screen is computed"
	default:
		l.word, l.from, l.to = word, numbers[0], numbers[len(numbers)-1]
		if word.isRelative {
			l.from, l.to = l.from+s.Number, l.to+s.Number
		}
		if hasConditionInLine(s, tokens, i) {
			l.problem = "it depends on a condition in its line"
		} else {
			l.start = tokens[first].Start
		}
	}
	if r.onlyOnce {
		r.file = ""
	}
	return l
}

// numbersBefore returns up to n literal numbers before a token, and the index of the first.
func (r *loadReader) numbersBefore(tokens []parse.Token, i, n int) (numbers []int64, first int) {
	for first = i; i > 0 && len(numbers) < n; {
		i--
		if tokens[i].Kind == parse.Comment || tokens[i].Kind == parse.LineComment {
			continue
		}
		number, ok := r.number(tokens[i])
		if !ok {
			break
		}
		numbers, first = slices.Insert(numbers, 0, number), i
	}
	return numbers, first
}

func (r *loadReader) number(t parse.Token) (int64, bool) {
	n, isNumber := readNumber(t.Word, r.base)
	value, _ := n.Value.Int64()
	return value, isNumber && t.Kind == parse.PlainWord && !n.IsDouble() && value == int64(int32(value))
}
