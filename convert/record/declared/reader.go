package declared

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file collects the definitions of a source, with their numbers.

const (
	blockSize, columns = 1024, 64
	// maxDefinitions bounds the work, and maxBody is the length of a definition that only finds a field.
	maxDefinitions, maxBody = 5000, 8
)

type reader struct {
	*Source
	calculator
	lexer  parse.Lexer
	unit   string // "screen", "line" or "address"
	number int    // of that

	// definers has the defining words, each with the size of its fields if it needs no number for that.
	definers map[string]int
	offsets  map[string]int // what the colon definitions add to an address
	colon    *colon         // that is being read
	creation *Definition    // that takes the numbers which are laid down

	runs    []run
	isInRun bool
	count   int // of definitions
}

// A colon is such a definition, up to any DOES>.
type colon struct {
	Definition
	words           []string
	defines, isDone bool
}

func newReader(s *Source) *reader {
	// The last four are polyFORTH's.
	definers := map[string]int{"FIELD:": cell, "CFIELD:": 1, "2FIELD:": 2 * cell, "BYTES": 0, "1BYTE": 1, "NUMERIC": cell, "DOUBLE": 2 * cell}
	return &reader{Source: s, calculator: newCalculator(), definers: definers, offsets: make(map[string]int)}
}

func (r *reader) readFile(file []byte) {
	const longLine = 250
	lineEnd := []byte("\n")
	if !bytes.Contains(file, lineEnd) {
		lineEnd = []byte("\r")
	}
	if longLine*bytes.Count(file, lineEnd) > len(file) && sniff.CountOddControls(sniff.TrimFiller(file)) <= len(file)/100 {
		r.unit = "line"
		for line := range bytes.SplitSeq(file, lineEnd) {
			r.number++
			r.read(bytes.TrimRight(line, "\r"))
		}
		return
	}
	r.unit = "screen"
	for block := range slices.Chunk(file, blockSize) {
		if sniff.IsScreen(block) {
			r.lexer, r.colon, r.stack = parse.Lexer{Columns: columns, DOS: true}, nil, nil
			r.read(sniff.TrimFiller(block))
		}
		r.number++
	}
}

func (r *reader) read(buffer []byte) {
	in := parse.NewString(buffer)
	for t, ok := r.lexer.Next(in); ok && r.count < maxDefinitions; t, ok = r.lexer.Next(in) {
		r.noteFileName(t.Word)
		r.noteFileName(t.Text)
		switch word := upper(t.Word); {
		case t.Kind == parse.Defining:
			r.define(word, t.Text)
		case t.Kind != parse.PlainWord:
			continue
		case r.colon != nil:
			r.compile(word)
		case !r.layDown(word) && !r.calculate(word):
			r.interpret(word, in)
		}
	}
}

func upper(word []byte) string { return strings.ToUpper(decode(word)) }

// decode takes a name that is no UTF-8 for one of MS-DOS, whose umlauts are the Atari's too.
func decode(word []byte) string {
	if !utf8.Valid(word) {
		word, _ = transcode.New(charset.CP437, charset.UTF8).Append(nil, word) // it has every byte
	}
	return string(word)
}

func (r *reader) noteFileName(text []byte) {
	if dot := bytes.LastIndexByte(text, '.'); dot > 0 && dot < len(text)-1 && len(r.fileNames) < maxDefinitions {
		r.fileNames = append(r.fileNames, upper(text))
	}
}

func (r *reader) newDefinition(name []byte, numbers []int) Definition {
	r.count++
	return Definition{decode(name), slices.Clone(numbers), r.unit + " " + strconv.Itoa(r.number)}
}

// add takes a definition with no number for the end of a run.
func (r *reader) add(c class, d Definition) {
	if len(d.Numbers) == 0 {
		r.isInRun = false
		return
	}
	if !r.isInRun || r.runs[len(r.runs)-1].class != c {
		r.runs, r.isInRun = append(r.runs, run{class: c, strangers: make(map[string]int)}), true
	}
	last := &r.runs[len(r.runs)-1]
	last.definitions = append(last.definitions, d)
}

func (r *reader) define(definer string, name []byte) {
	d := r.newDefinition(name, nil)
	r.creation = nil
	switch definer {
	case ":":
		r.colon, r.stack = &colon{Definition: d}, nil
	case "CONSTANT", "VALUE", "EQU":
		if n, ok := r.pop(); ok {
			r.values[upper(name)], d.Numbers = n, []int{n}
		}
		r.add(constants, d)
	case "CREATE":
		r.creation, r.stack = &d, nil
	case "VARIABLE", "BEGIN-STRUCTURE":
		r.isInRun, r.stack = false, nil
	default:
		if size := r.definers[definer]; size > 0 && len(r.stack) <= 1 { // that one is an offset
			r.stack = append(r.stack, size)
		}
		d.Numbers, r.stack = r.stack, nil
		r.add(others, d)
		if _, isKnown := r.definers[definer]; !isKnown && r.isInRun && !parse.Defines([]byte(definer)) {
			r.runs[len(r.runs)-1].strangers[definer]++
		}
	}
}

// layDown reports whether word puts a number into what CREATE has made.
func (r *reader) layDown(word string) bool {
	if word != "," && word != "C," && word != "ALLOT" {
		return false
	}
	n, ok := r.pop()
	if !ok || r.creation == nil {
		return true
	}
	if r.creation.Numbers == nil {
		r.creation.Numbers = []int{n}
		r.add(created, *r.creation)
	} else if last := r.runs[len(r.runs)-1].definitions; len(last[len(last)-1].Numbers) < maxNumbers {
		last[len(last)-1].Numbers = append(last[len(last)-1].Numbers, n)
	}
	return true
}

// takesNoName has the usual words that follow a number, and neither define nor are defined.
var takesNoName = strings.Fields(`( \ , C, + ! +! C! @ . ALLOT DROP LOAD THRU +LOAD +THRU LIST BLOCK EMIT FILL CMOVE ERASE`)

// interpret takes any other word after a number for a defining word, which another file may have defined.
func (r *reader) interpret(word string, in *parse.Input) {
	_, isDefiner := r.definers[word]
	if isDefiner || (len(r.stack) > 0 && !slices.Contains(takesNoName, word)) {
		before, next := in.In(), parse.Token{}
		next.TakeName(in)
		_, isNumber := r.literal(upper(next.Text))
		isName := len(next.Text) > 0 && !isNumber && !slices.Contains(takesNoName, upper(next.Text)) && !parse.Defines(next.Text)
		if isDefiner || isName {
			r.define(word, next.Text)
			return
		}
		in.SetIn(before)
	}
	r.isInRun = r.isInRun && len(r.stack) == 0 && word != "OFF" // as 0 OFFSET ! starts another record
	r.stack, r.creation = nil, nil
}

func (r *reader) compile(word string) {
	c := r.colon
	_, isDefiner := r.definers[word]
	switch n, isNumber := r.value(word); {
	case word == ";":
		r.endColon()
	case c.isDone || word == "DOES>" || word == ";CODE":
		c.isDone = true
	case isNumber:
		c.Numbers, c.words = append(c.Numbers, n), append(c.words, word)
	default:
		c.defines = c.defines || isDefiner || word == "<BUILDS" || parse.Defines([]byte(word))
		c.words = append(c.words, word)
	}
}

func (r *reader) endColon() {
	c, name := r.colon, strings.ToUpper(r.colon.Name)
	r.colon = nil
	if c.defines {
		r.definers[name], r.isInRun = 0, false
		if len(c.Numbers) == 1 && slices.Contains([]int{1, cell, 2 * cell, 4 * cell}, c.Numbers[0]) {
			r.definers[name] = c.Numbers[0]
		}
		return
	}
	if len(c.words) > maxBody {
		r.isInRun = false
		return
	}
	switch plus := slices.Index(c.words, "+"); {
	case slices.Contains(c.words, "2+") || slices.Contains(c.words, "CELL+"):
		c.Numbers = slices.Insert(c.Numbers, 0, cell)
	case slices.Contains(c.words, "1+") && plus < 0:
		c.Numbers = slices.Insert(c.Numbers, 0, 1)
	case plus < 0 && len(c.words) <= 1+len(c.Numbers) && len(c.Numbers) <= 1: // the first field needs no offset
		c.Numbers = slices.Insert(c.Numbers, 0, 0)
	}
	if len(c.Numbers) > 0 && len(c.words) > 0 && !slices.Contains(c.words, "*") {
		c.Numbers[0] += r.offsets[c.words[0]]
		r.offsets[name] = c.Numbers[0]
	}
	r.add(colons, c.Definition)
}
