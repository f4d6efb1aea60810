// Package declared finds the fields that Forth source declares. It runs nothing, and so knows no
// defining word by what it does. It looks for runs of definitions whose numbers tile a record:
//
//	0 20 FIELD NAME   20 15 FIELD CITY           an offset and a size, in any order
//	CREATE NAME 20 , 0 ,   CREATE CITY 15 , 20 , the same, laid down
//	0 CONSTANT /NAME   20 CONSTANT /CITY         offsets
//	: NAME REC ;   : CITY REC 20 + ;             offsets that are added
//	0 20 +FIELD NAME   15 +FIELD CITY            sizes, with a running offset
//
// Many such runs are no record at all, and a run may be read in several ways. Package infer checks
// them against the bytes of a file.
package declared

import (
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// A Source is what one file declares.
type Source struct {
	Name    string // of the file
	Records []Record
	// Definitions are all that have numbers, such as the size of a record and its first block.
	Definitions []Definition

	numbers   []int    // of the definitions, each once
	fileNames []string // the words and strings with a dot in them, in upper case
}

// A Definition is a word with the literal numbers that were given to it, or that it holds.
type Definition struct {
	Name    string
	Numbers []int
	Place   string // such as "screen 3", "line 98" or "address 7012"
}

// A Record is one way to read a run of definitions.
type Record struct {
	Fields []Field // in the order of their offsets
	// IsTiled is set if each field states both its offset and its size.
	IsTiled bool
}

// A Field is a part of a record. The source does not tell its type.
type Field struct {
	Name   string
	Offset int
	Size   int // 0 for the last, if only offsets are given; it may also be the size of the record
	Place  string
}

// Read takes a block file, a text, or a saved system. For a file that is no Forth the result has no records.
func Read(name string, file []byte) *Source {
	s := &Source{Name: name}
	r := newReader(s)
	if system := systemOf(file); system != nil {
		r.readSystem(system)
	} else if IsForth(file) {
		r.readFile(file)
	}
	for _, run := range r.runs {
		s.Records = append(s.Records, recordsOf(run)...)
		s.Definitions = append(s.Definitions, run.definitions...)
	}
	isSeen := make(map[int]bool)
	for _, d := range s.Definitions {
		for _, n := range d.Numbers {
			if !isSeen[n] {
				isSeen[n], s.numbers = true, append(s.numbers, n)
			}
		}
	}
	return s
}

// isSign reports whether word is one that other languages and prose seldom have between blanks.
func isSign(word []byte) bool {
	var upper [len("CONSTANT")]byte
	if len(word) > len(upper) {
		return false
	}
	for i, c := range word {
		if upper[i] = c; 'a' <= c && c <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	switch string(upper[:len(word)]) {
	case `\`, "@", "!", "DUP", "SWAP", "DOES>", "ALLOT", "CONSTANT", "CREATE", "+FIELD", "THRU":
		return true
	}
	return false
}

var blanks = byteset.New(func(c byte) bool { return c == ' ' || ('\t' <= c && c <= '\r') })

// IsForth reports whether such words are frequent at the start of a file.
func IsForth(file []byte) bool {
	const enough, wordsForEach = 1500, 60
	file = file[:min(len(file), 64<<10)]
	isBlank := blanks.Mask(nil, file)
	words, found := 0, 0
	for start := isBlank.NextClear(0); start < len(file) && words < enough; words++ {
		end := min(isBlank.Next(start), len(file))
		if isSign(file[start:end]) {
			found++
		}
		start = isBlank.NextClear(end)
	}
	return found > 0 && wordsForEach*found >= words
}

// Mentions reports whether the source has the name of a file in it, in any letter case.
func (s *Source) Mentions(file string) bool {
	file = strings.ToUpper(file)
	return slices.ContainsFunc(s.fileNames, func(word string) bool { return strings.Contains(word, file) })
}

// maxSpare is how many bytes a record may have after its last field.
const maxSpare = 64

// Sizes returns those that a record of s may have: where its fields end, or a number of s a little above that.
func (s *Source) Sizes(r Record) (sizes []int) {
	last := r.Fields[len(r.Fields)-1]
	end := last.Offset + last.Size
	sizes = []int{end}
	if last.Size == 0 && len(r.Fields) > minFields+1 { // another constant may follow that of the size
		sizes = append(sizes, r.Fields[len(r.Fields)-2].Offset)
	}
	for _, n := range s.numbers {
		if n > end && n <= max(end+maxSpare, 2*end) && !slices.Contains(sizes, n) {
			sizes = append(sizes, n)
		}
	}
	return sizes
}

// Within returns the fields of r in a record of the given size, or nil if they do not fit one.
func (r Record) Within(size int) (fields []Field) {
	isOpen := r.Fields[len(r.Fields)-1].Size == 0
	for _, f := range r.Fields {
		if isOpen && f.Offset == size {
			break
		}
		if f.Size == 0 {
			f.Size = size - f.Offset
		}
		if f.Size <= 0 || f.Offset+f.Size > size {
			return nil
		}
		fields = append(fields, f)
	}
	if len(fields) < minFields {
		return nil
	}
	return fields
}
