package search

import (
	"math/bits"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// A Filter tells from the bytes of a file, before they are decoded, that no line of it can match
// a pattern. It goes by the longest run of ASCII letters that every match has. It is safe for
// concurrent use.
type Filter struct {
	letters       []byte       // in lower case; empty if every file may match
	first, second *byteset.Set // the bytes that can stand for its first letter, and after that
}

// NewFilter returns the filter for a pattern of package regexp.
func NewFilter(pattern string) *Filter {
	f := new(Filter)
	if tree, err := syntax.Parse(pattern, syntax.Perl); err == nil {
		f.collect(tree)
	}
	if len(f.letters) < 2 || record.MaySpell(string(f.letters)) {
		f.letters = nil
		return f
	}
	f.first = byteset.New(func(c byte) bool { return fold(c) == f.letters[0] })
	f.second = byteset.New(func(c byte) bool { return fold(c) == f.letters[1] || isControl(c) })
	return f
}

func (f *Filter) collect(tree *syntax.Regexp) {
	switch tree.Op {
	case syntax.OpConcat, syntax.OpCapture, syntax.OpPlus:
		for _, part := range tree.Sub {
			f.collect(part)
		}
	case syntax.OpLiteral:
		for run := range strings.FieldsFuncSeq(string(tree.Rune), func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' }) {
			if len(run) > len(f.letters) {
				f.letters = []byte(strings.ToLower(run))
			}
		}
	}
}

// MayMatchFile is [Filter.MayMatch] for a whole file, which may have its texts in another.
func (f *Filter) MayMatchFile(data []byte) bool {
	header, isTable := dbase.ReadHeader(data)
	return (isTable && slices.ContainsFunc(header.Fields(), record.Field.IsReference)) || textin.IsUTF16(data) || f.MayMatch(data)
}

// MayMatch ignores letter case, the top bit that WordStar and F83 set, and the controls that
// word processors put inside words.
func (f *Filter) MayMatch(data []byte) bool { return f.index(data) >= 0 }

// index returns the first place in data at which the letters of a match may stand, or -1.
func (f *Filter) index(data []byte) int {
	const piece, short = 2 << 10, 256
	if f.letters == nil {
		return 0
	}
	if len(data) <= short {
		for i, c := range data {
			if c&0x7F|0x20 == f.letters[0] && f.startsWithLetters(data[i:]) {
				return i
			}
		}
		return -1
	}
	var firstRoom, secondRoom [piece/byteset.Word + 2]uint64
	for start := 0; start < len(data)-1; start += piece {
		end := min(start+piece, len(data)-1)
		first, second := f.first.Mask(firstRoom[:0], data[start:end]), f.second.Mask(secondRoom[:0], data[start+1:end+1])
		for w, word := range first {
			for word &= second[w]; word != 0; word &= word - 1 {
				if at := start + w*byteset.Word + bits.TrailingZeros64(word); f.startsWithLetters(data[at:]) {
					return at
				}
			}
		}
	}
	return -1
}

func (f *Filter) startsWithLetters(data []byte) bool {
	const mostControls = 16
	rest := f.letters
	for _, c := range data[:min(len(data), len(rest)+mostControls)] {
		if isControl(c) {
			continue
		}
		if fold(c) != rest[0] {
			return false
		}
		if rest = rest[1:]; len(rest) == 0 {
			return true
		}
	}
	return false
}

func fold(c byte) byte {
	if isControl(c) {
		return 0
	}
	return c&0x7F | 0x20
}

func isControl(c byte) bool { return c&0x7F < ' ' }
