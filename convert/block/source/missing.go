package source

import (
	_ "embed"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/parse"
)

// standardWords has the names of all word sets of Forth-2012.
//
//go:embed standard.txt
var standardWords string

// A Use is the first of a word.
type Use struct {
	Name   string // as it is written there
	File   *File
	Screen *Screen
	Line   int // in the screen, from 1
	Count  int // of all its uses
}

// Missing returns the words that the code of some files uses, and that neither they nor Forth-2012 define, in the
// order of their first use. What a word of the program parses is taken for such a word too.
func Missing(definers *Definers, files ...*File) (uses []Use) {
	isDefined := make(map[string]bool)
	for name := range strings.FieldsSeq(standardWords) {
		isDefined[name] = true
	}
	for _, f := range files {
		for _, d := range f.Definitions(definers) {
			isDefined[key([]byte(d.Name))] = true
		}
	}
	indexes := make(map[string]int)
	for _, f := range files {
		base := 10
		for s, tokens := range f.code(definers) {
			var unknown []Use
			defines := false
			note := func(word []byte, end int) {
				if name := f.decode(word); isName(word) && !isDefined[key([]byte(name))] && !isNumber(key(word), base) {
					unknown = append(unknown, Use{name, f, s, s.lineOf(end - 1), 1})
				}
			}
			for _, t := range tokens {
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

// mostOnLoadScreen is how many unknown words a screen may have that defines nothing, and is yet no prose.
const mostOnLoadScreen = 20

// isName leaves out what no Forth could have in its dictionary, such as filler.
func isName(word []byte) bool {
	const longest = 31
	return len(word) > 0 && len(word) <= longest && transcode.IndexControl(word) < 0
}

var (
	namesWord = map[string]bool{"'": true, "[']": true, "[COMPILE]": true, "COMPILE": true, "POSTPONE": true, "IS": true, "TO": true}
	prefixes  = map[string]int{"$": 16, "#": 10, "&": 10, "%": 2}
	// number has the prefix and the digits. Marks make a double of them.
	number = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^-?([$#&%]?)-?([0-9A-F][0-9A-F.,]*)$`)
	})
)

// isNumber takes a word in upper case. The file that loads a source may have set the base to 16, so a word that
// starts with 0 is read in that.
func isNumber(word string, base int) bool {
	parts := number().FindStringSubmatch(word)
	if parts == nil {
		return len(word) == 3 && word[0] == '\'' && word[2] == '\''
	}
	digits := strings.NewReplacer(".", "", ",", "").Replace(parts[2])
	if parts[1] != "" {
		base = prefixes[parts[1]]
	} else if word[0] == '0' && digits == parts[2] {
		base = 16
	}
	_, err := strconv.ParseUint(digits, max(base, 10), 64)
	return err == nil
}
