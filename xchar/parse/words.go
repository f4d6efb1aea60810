package parse

import (
	"bytes"
	"unicode/utf8"

	"github.com/forthstr/forthstr/cstr"
)

// Parse returns the parse area up to delim, or all of it. A blank matches only
// a blank.
//
// Forth: PARSE ( xchar -- addr len )
func (in *Input) Parse(delim rune) []byte {
	var room [utf8.UTFMax]byte
	return in.upTo(in.appendDelim(room[:0], delim))
}

// StringParse returns the parse area up to the UTF-8 string delim, or all of
// it. An empty delim matches nowhere.
//
// Forth: STRING-PARSE ( addr len -- addr len )
func (in *Input) StringParse(delim string) []byte {
	in.delim = in.delim[:0]
	if in.legacy == nil {
		in.delim = append(in.delim, delim...)
		return in.upTo(in.delim)
	}
	for _, r := range delim {
		before := len(in.delim)
		in.delim = in.appendDelim(in.delim, r)
		if len(in.delim) == before {
			return in.upTo(nil)
		}
	}
	return in.upTo(in.delim)
}

// ParseName skips white space, which is any byte up to 0x20, and returns what
// stands before the next.
//
// Forth: PARSE-NAME ( -- addr len ), which Gforth also calls PARSE-WORD and NAME
func (in *Input) ParseName() []byte {
	for in.in < len(in.buffer) && in.buffer[in.in] <= ' ' {
		in.in++
	}
	end := in.in
	for end < len(in.buffer) && in.buffer[end] > ' ' {
		end++
	}
	return in.take(end-in.in, 1)
}

// ParseWord skips any delim at the start of the parse area, and then is
// [Input.Parse].
//
// Forth: F83's PARSE-WORD ( char -- addr len )
func (in *Input) ParseWord(delim rune) []byte {
	var room [utf8.UTFMax]byte
	d := in.appendDelim(room[:0], delim)
	for len(d) > 0 && bytes.HasPrefix(in.buffer[in.in:], d) {
		in.in += len(d)
	}
	return in.upTo(d)
}

// Word is [Input.ParseWord], or for a blank [Input.ParseName], with the result
// as a counted string. A blank that is not counted follows it, within the
// capacity of the slice. For more than 255 bytes Word returns
// [cstr.ErrTooLong], and leaves >IN as it was.
//
// Forth: WORD ( char -- string )
func (in *Input) Word(delim rune) (counted []byte, err error) {
	before := in.in
	var s []byte
	if delim == ' ' {
		s = in.ParseName()
	} else {
		s = in.ParseWord(delim)
	}
	if err := cstr.Place(s, in.word[:]); err != nil {
		in.in = before
		return nil, err
	}
	in.word[1+len(s)] = ' '
	return in.word[: 1+len(s) : 2+len(s)], nil
}

// Name is [Input.Word] with a blank, and a to z and äöü in upper case.
//
// Forth: volksFORTH's NAME ( -- string )
func (in *Input) Name() (counted []byte, err error) {
	if counted, err = in.Word(' '); err != nil {
		return nil, err
	}
	for s := counted[1:]; len(s) > 0; s = s[1:] {
		if s[0] < utf8.RuneSelf {
			s[0] = cstr.Capital(s[0])
			continue
		}
		for _, pair := range [...][2]rune{{'ä', 'Ä'}, {'ö', 'Ö'}, {'ü', 'Ü'}} {
			var lower, upper [utf8.UTFMax]byte
			if d := in.appendDelim(lower[:0], pair[0]); len(d) > 0 && bytes.HasPrefix(s, d) {
				copy(s, in.appendDelim(upper[:0], pair[1]))
			}
		}
	}
	return counted, nil
}

// upTo takes the parse area up to delim, which is in the source's encoding.
func (in *Input) upTo(delim []byte) []byte {
	area := in.buffer[in.in:]
	if i := in.index(area, delim); i >= 0 {
		return in.take(i, len(delim))
	}
	return in.take(len(area), 0)
}

// take returns n bytes of the parse area, and moves past those and skip more.
func (in *Input) take(n, skip int) []byte {
	s := in.buffer[in.in : in.in+n : in.in+n]
	in.SetIn(in.in + n + skip)
	return s
}
