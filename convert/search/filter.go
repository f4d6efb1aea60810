package search

import (
	"bytes"
	"regexp/syntax"
	"strings"
)

// A Filter tells from the bytes of a file, before they are decoded, that no line of it can match
// a pattern. It goes by the longest run of ASCII letters that every match has. It is not safe for
// concurrent use.
type Filter struct {
	letters []byte // in lower case; empty if every file may match
	folded  []byte
}

// NewFilter returns the filter for a pattern of package regexp.
func NewFilter(pattern string) *Filter {
	f := new(Filter)
	if tree, err := syntax.Parse(pattern, syntax.Perl); err == nil {
		f.collect(tree)
	}
	// The values of records have these letters, which their bytes do not.
	if word := string(f.letters); len(word) < 2 || strings.Contains("true false", word) || strings.Trim(word, "abcdef") == "" {
		f.letters = nil
	}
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

// MayMatch ignores letter case, the top bit that WordStar and F83 set, and the controls that
// word processors put inside words.
func (f *Filter) MayMatch(data []byte) bool {
	const piece = 32 << 10
	if f.letters == nil {
		return true
	}
	if f.folded == nil {
		f.folded = make([]byte, piece+len(f.letters)+1)
	}
	for n := 0; len(data) > 0; data = data[min(piece, len(data)):] {
		for _, c := range data[:min(piece, len(data))] {
			f.folded[n] = c&0x7F | 0x20
			n += int(c&0x60+0x60) >> 7 // 0 for a control
		}
		if bytes.Contains(f.folded[:n], f.letters) {
			return true
		}
		n = copy(f.folded, f.folded[max(n-len(f.letters), 0):n])
	}
	return false
}
