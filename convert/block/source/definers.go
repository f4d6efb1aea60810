package source

import (
	"maps"
	"slices"

	"github.com/forthstr/forthstr/xchar/parse"
)

// Definers holds the defining words that some files define: those that always run CREATE, or
// another defining word. Where files disagree on a name, each goes by its own definition.
type Definers struct {
	shared dictionary
	own    map[*File]dictionary
}

// A dictionary says what the words do that some source defines.
type dictionary map[string]definer

// A definer is the zero value for a word that defines nothing.
type definer struct {
	defines  bool
	compiles bool // it starts a colon definition
	isPlain  bool // it is known to parse nothing, whatever a word of this name does in some Forth
	repeats  bool // it defines in a loop, and is taken to use up its line
}

// longestWrapper is how many words a definition may have around another defining word of the
// program. A longer one does some other job, and mostly takes no new name.
const longestWrapper = 12

// holders define the words that only give a value or its address.
var holders = []string{"VARIABLE", "CONSTANT", "2VARIABLE", "2CONSTANT"}

// NewDefiners learns the defining words of files.
func NewDefiners(files ...*File) *Definers {
	d := new(Definers)
	// The second round knows those that are built on another file's.
	for range 2 {
		next := &Definers{make(dictionary), make(map[*File]dictionary)}
		for _, f := range files {
			next.own[f] = f.learn(d.of(f))
			for name, meaning := range next.own[f] {
				if earlier, isKnown := next.shared[name]; !isKnown || earlier.defines {
					next.shared[name] = meaning
				}
			}
		}
		maps.DeleteFunc(next.shared, func(name string, meaning definer) bool {
			t, _ := new(parse.Lexer).Next(parse.NewString([]byte(name)))
			return !meaning.defines || t.Kind == parse.Naming // such as CHAR, which only a file itself can overrule
		})
		d = next
	}
	return d
}

// of returns the dictionary with which f is read.
func (d *Definers) of(f *File) dictionary {
	words := make(dictionary)
	maps.Copy(words, d.shared)
	maps.Copy(words, d.own[f])
	return words
}

// learn returns what f defines.
func (f *File) learn(known dictionary) dictionary {
	own, r := make(dictionary), f.newReader(known)
	var name string
	var body []string
	hasDefined := make(map[string]bool) // a later word of such a name does not undo that
	for _, s := range f.Screens {
		if s.Role != Code {
			continue
		}
		for _, t := range r.tokens(s) {
			isWord := t.Kind == parse.PlainWord || t.Kind == parse.Naming
			switch {
			case t.Kind == parse.Defining:
				name, body, hasDefined[key(t.Word)] = "", nil, true
				own[key(t.Text)] = own[key(t.Text)]
				// In "a variable constant", prose names one such word after another.
				if slices.ContainsFunc(holders, t.Is) && !slices.Contains(holders, key(t.Text)) && key(t.Text) != "CREATE" {
					own[key(t.Text)], known[key(t.Text)] = definer{isPlain: true}, definer{isPlain: true}
				}
				if t.Is(":") && !(standardWords()[key(t.Text)] && isPlain(key(t.Text))) {
					name = key(t.Text)
				}
			case name == "" || !isWord:
				continue
			case t.Is(";") || t.Is("DOES>") || t.Is(";CODE"): // what follows DOES> runs later
				if meaning := known.meaningOf(body); meaning.defines || (meaning.isPlain && !hasDefined[name]) {
					own[name], known[name] = meaning, meaning
				}
				name = ""
			case t.Compiled && t.Kind == parse.PlainWord:
				body = append(body, key(t.Word))
			case t.Is("[COMPILE]") && key(t.Text) == ":":
				body = append(body, ":")
			case t.Kind == parse.Naming:
				body = append(body, key(t.Word))
			}
		}
	}
	return own
}

// meaningOf looks for a defining word that a body runs under no condition.
func (d dictionary) meaningOf(body []string) definer {
	conditions, loops := 0, 0
	for _, word := range body {
		switch word {
		case "IF", "CASE":
			conditions++
		case "THEN", "ENDIF", "ENDCASE":
			conditions--
		case "DO", "?DO":
			loops++
		case "LOOP", "+LOOP":
			loops--
		case "EXIT", "?EXIT":
			return definer{}
		}
		meaning := d[word]
		if len(body) > longestWrapper {
			meaning = definer{}
		}
		if parse.Defines([]byte(word)) && word != "FILE" && !d[word].isPlain {
			meaning = definer{defines: true, compiles: word == ":"}
		}
		if meaning.defines && conditions == 0 {
			meaning.repeats = meaning.repeats || loops > 0
			return meaning
		}
	}
	mayParse := func(word string) bool {
		return !isPlain(word) && !d[word].isPlain && !looksLikeNumber(word)
	}
	return definer{isPlain: len(body) > 0 && !slices.ContainsFunc(body, mayParse)}
}

// isPlain reports whether a word is common, and leaves the input alone.
func isPlain(word string) bool {
	t, _ := new(parse.Lexer).Next(parse.NewString([]byte(word)))
	readsInput := slices.Contains([]string{"WORD", ">IN", "PARSE", "PARSE-NAME", "SOURCE", "REFILL"}, word)
	return isCommon(word) && t.Kind == parse.PlainWord && !readsInput
}
