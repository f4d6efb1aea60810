// Package dictionary reads a saved Forth system, such as SAVE-SYSTEM writes: its words, their data and their
// definitions. It runs nothing, and knows no program by its offsets.
//
// It finds the word headers by following their links, which also reveal the byte order and the load address. The
// code fields reveal the threading model. The rest comes from the system's own words: the definition of IF shows
// which word is the branch, and CONSTANT shows the code of a constant.
//
// It knows the 16-bit systems of fig-Forth, F83, volksFORTH, F-PC and eForth, on any processor, and those that are built
// like them. Systems that compile machine code, and programs that were saved without headers, are not read.
package dictionary

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSize is the size of the largest program that Read accepts.
const MaxSize = 1 << 20

// ErrNoDictionary is what the errors of [Read] wrap.
var ErrNoDictionary = errors.New("no Forth dictionary found")

// A Kind says what a word is.
type Kind string

// The kinds.
const (
	Colon      Kind = "colon"
	Code       Kind = "code"
	Constant   Kind = "constant"
	Variable   Kind = "variable"
	User       Kind = "user"
	Deferred   Kind = "deferred"
	Alias      Kind = "alias"
	Vocabulary Kind = "vocabulary"
	Created    Kind = "created" // by CREATE, or by any other defining word
)

// A Word is one definition.
type Word struct {
	// Name is, for a word with no header, a label made of its address, such as _1A2B.
	Name      string
	HasHeader bool
	// Vocabulary is empty for a word that is in none, or whose chain of links is broken.
	Vocabulary string
	Address    int // of its code field, as ' gives it
	Kind       Kind
	// Definer is the defining word, such as : or CONSTANT, or ? if it is unknown.
	Definer     string
	IsImmediate bool
	// Value is that of a constant or a variable, as a signed cell.
	Value    int
	HasValue bool

	key      string // the name in upper case
	header   *header
	doer     int     // the address of the code that runs it, or of the DOES> part
	body     int     // the address of its data, or of its machine code
	end      int     // the address after that, as far as is known
	thread   *thread // of a colon definition
	target   *Word   // of an alias
	alias    *Word   // the first that names it
	meaning  meaning // in a thread, once isJudged is set
	isJudged bool
}

// A System is a saved Forth.
type System struct {
	// Family names the systems that are built like it, such as "F83".
	Family string
	Order  binary.ByteOrder
	// Origin is the offset in the file at which address 0 would lie. It is below 0 if the file starts later in memory.
	Origin int
	// Words are in the order of their definition. Those with no header are among them, as far as they are found.
	Words []*Word
	// Warnings tell of damage, and of what could not be worked out.
	Warnings []string

	setting
	shape shape
	lists int // the offset of the segment with the threads, if they lie apart
	codec *transcode.Codec

	byAddress wordTable // of the code field
	byName    map[string]*Word
	nest      int // the code that runs a colon definition
	grammar
	viewSize int    // the bytes of a header before its link
	isTaken  []bool // for each offset, whether a word or a thread starts there
	isRead   []bool // and whether a thread has it
	doers    map[int]doer
	spareOps []op   // room for the threads to come
	spans    []span // made when first needed
}

// Read finds the dictionary of a program. It keeps the data, and does not change it. Names and strings are decoded
// with c; if that is nil, with atarist for a big-endian system and cp437 otherwise.
func Read(program []byte, c *charset.Charset) (*System, error) {
	if len(program) > MaxSize {
		return nil, refusal("it is larger than " + fault.SizeLimit(MaxSize) + " for a saved system")
	}
	if !HasForthNames(program) {
		return nil, refusal("it lacks the names of the usual words; it is not a Forth system, is packed, or was saved without its headers")
	}
	chain := findChain(program)
	if chain == nil {
		return nil, refusal("it has names of Forth, but no links of 16 bits between them; only systems like fig-Forth, F83, volksFORTH, F-PC and eForth are read")
	}
	if c == nil && chain.order == binary.BigEndian {
		c = charset.AtariST
	}
	s := &System{Order: chain.order, codec: transcode.New(cmp.Or(c, charset.CP437), charset.UTF8)}
	if !s.findCode(chain) {
		return nil, refusal(fmt.Sprintf("it has %d linked names, but their definitions are not threaded code of a known kind; scan lists the names", len(chain.headers)))
	}
	if s.addHeaders(chain); len(s.Words) < leastLinks {
		return nil, refusal("its links lead to too few definitions")
	}
	s.learnGrammar()
	s.readThreads()
	s.classify()
	s.findVocabularies(chain)
	if !s.checkThreads() {
		return nil, refusal(fmt.Sprintf("it has %d linked names, but most of their definitions cannot be read; scan lists the names", len(chain.headers)))
	}
	return s, nil
}

func refusal(why string) error { return fmt.Errorf("%w: %s", ErrNoDictionary, why) }

var usualNames = []string{"DUP", "DROP", "SWAP", "OVER", "EXECUTE"}

// HasForthNames is a quick pre-check. It is true for every program that [Read] accepts.
func HasForthNames(program []byte) bool {
	const enough = 3
	found := 0
	for i, name := range usualNames {
		if hasName(program, name, true) || hasName(program, name, false) {
			found++
		}
		if found == enough || i+1-found >= enough {
			break
		}
	}
	return found == enough
}

// hasName looks for a name in either case behind its count, whatever the flags in that. WIDTH may have cut a marked one.
func hasName(program []byte, name string, isMarked bool) bool {
	spellings := []string{name, strings.ToLower(name)}
	if isMarked && len(name) > leastKept {
		spellings = append(spellings, name[:leastKept])
	}
	for _, s := range spellings {
		spelling := []byte(s)
		if isMarked {
			spelling[len(s)-1] |= markBit
		}
		for at := 0; ; at++ {
			i := bytes.Index(program[at:], spelling)
			if at += i; i < 0 {
				break
			}
			if at > 0 && int(program[at-1]&lengthBits) == len(name) {
				return true
			}
		}
	}
	return false
}

// Find returns the words of a name or a label, in any letter case.
func (s *System) Find(name string) (words []*Word) {
	for _, w := range s.Words {
		if strings.EqualFold(w.Name, name) {
			words = append(words, w)
		}
	}
	return words
}

// A Text is a name or a string of the system.
type Text struct {
	Offset int    // of its count, in the file
	Chars  []byte // as they are there
	IsName bool
	// IsMarked is set for a name whose last character has bit 7 set.
	IsMarked bool
}

// Texts returns the names, and the strings that definitions hold, in the order of the file.
func (s *System) Texts() (texts []Text) {
	texts = make([]Text, 0, len(s.Words))
	for _, w := range s.Words {
		if h := w.header; h != nil {
			texts = append(texts, Text{h.at, s.file[h.at+1 : h.nameEnd], true, s.shape.isMarked})
		}
		for t := w.thread; t != nil; t = t.does {
			for _, o := range t.ops {
				if o.textAt > 0 {
					texts = append(texts, Text{Offset: o.textAt, Chars: s.counted(o.textAt)})
				}
			}
		}
	}
	slices.SortFunc(texts, func(a, b Text) int { return a.Offset - b.Offset })
	return slices.CompactFunc(texts, func(a, b Text) bool { return a.Offset == b.Offset })
}

// A span is some bytes of the file that belong to a word.
type span struct {
	start, end int
	word       *Word
}

// WordAt returns the word whose definition or data holds the byte at an offset of the file, or nil.
func (s *System) WordAt(offset int) *Word {
	if s.spans == nil {
		s.spans = s.findSpans()
	}
	i, _ := slices.BinarySearchFunc(s.spans, offset, func(sp span, at int) int { return cmp.Compare(sp.start, at+1) })
	if i > 0 && offset < s.spans[i-1].end {
		return s.spans[i-1].word
	}
	return nil
}

func (s *System) findSpans() []span {
	spans := make([]span, 0, len(s.Words))
	for _, w := range s.Words {
		if w.Kind != Alias && w.thread == nil {
			spans = append(spans, span{s.Origin + w.Address, s.Origin + w.end, w})
		}
		for t := w.thread; t != nil; t = t.does {
			spans = append(spans, span{t.start, t.end, w})
			for _, o := range t.ops {
				if isApart := o.textAt > 0 && (o.textAt < t.start || o.textAt >= t.end); isApart {
					spans = append(spans, span{o.textAt, o.textAt + 1 + len(s.counted(o.textAt)), w})
				}
			}
		}
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.start - b.start })
	return spans
}

// decode shows controls as their pictures, and what the charset lacks as U+FFFD.
func (s *System) decode(chars []byte) string {
	text := chars
	if !sniff.IsASCII(chars) {
		text, _ = s.codec.Append(nil, chars)
	}
	if transcode.IndexControl(text) >= 0 {
		text = transcode.AppendPictured(nil, text)
	}
	return string(text)
}
