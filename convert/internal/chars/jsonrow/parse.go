// Package jsonrow reads and writes the lines of JSON Lines files.
//
// encoding/json checks the syntax, but does not decode here: it would put
// U+FFFD in the place of broken UTF-8 and of half a surrogate pair.
package jsonrow

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	space      = " \t\r\n"
	maxMembers = 16384
)

// A Member is a key with its value. A string is decoded; any other value is
// its JSON text.
type Member struct {
	Key, Value []byte
	IsString   bool
}

// Parse appends the members of the object on line to dst; a bare string is a
// member with a nil key. It decodes in place, and the members alias line.
func Parse(dst []Member, line []byte) ([]Member, *fault.Error) {
	line = bytes.Trim(line, space)
	if bytes.HasPrefix(line, []byte("[")) {
		return dst, fault.New(fault.Syntax, "this is a JSON array").Try("jsonl has one object a line, which jq -c '.[]' makes of it")
	}
	if !json.Valid(line) {
		err := json.Unmarshal(line, new(json.RawMessage))
		return dst, textin.NoteWide(fault.New(fault.Syntax, "not JSON: "+err.Error()).Try("each line needs one whole object"), line)
	}
	if line[0] == '"' {
		value, _, err := cutString(line)
		return append(dst, Member{Value: value, IsString: true}), err
	}
	if line[0] != '{' {
		return dst, fault.New(fault.Syntax, fault.Quote(line)+" is neither an object nor a string")
	}
	for line = bytes.TrimLeft(line[1:], space); line[0] != '}'; line = bytes.TrimLeft(line, space+",") {
		var m Member
		var err *fault.Error
		if m.Key, line, err = cutString(line); err != nil {
			return dst, err
		}
		line = bytes.TrimLeft(line, space+":")
		if m.IsString = line[0] == '"'; !m.IsString {
			m.Value, line = cutValue(line)
		} else if m.Value, line, err = cutString(line); err != nil {
			return dst, err
		}
		if dst = append(dst, m); len(dst) > maxMembers {
			return dst, fault.New(fault.Limit, fmt.Sprintf("the object has more than the limit of %d keys", maxMembers))
		}
	}
	return dst, nil
}

// cutValue splits valid JSON after the value, no string, that starts it.
func cutValue(s []byte) (value, rest []byte) {
	depth, inString := 0, false
	for i := 0; ; i++ {
		switch c := s[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
			continue
		case depth == 0 && (c == ',' || c == '}'):
			return bytes.TrimRight(s[:i], space), s[i:]
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
	}
}

// cutString decodes, in place, the valid JSON string that starts s.
func cutString(s []byte) (text, rest []byte, err *fault.Error) {
	text, s = s[:0], s[1:]
	for {
		i := bytes.IndexAny(s, `"\`)
		text = append(text, s[:i]...)
		if s = s[i:]; s[0] == '"' {
			return text, s[1:], nil
		}
		if s[1] != 'u' {
			text = append(text, "\"\\/\b\f\n\r\t"[strings.IndexByte(`"\/bfnrt`, s[1])])
			s = s[2:]
			continue
		}
		r, size := escapedRune(s), 6
		if utf16.IsSurrogate(r) {
			if r, size = utf16.DecodeRune(r, escapedRune(s[6:])), 12; r == utf8.RuneError {
				return nil, nil, fault.New(fault.Charset, fmt.Sprintf("%s is half of a surrogate pair, not a character", s[:6]))
			}
		}
		text, s = utf8.AppendRune(text, r), s[size:]
	}
}

// escapedRune returns the value of a \uXXXX at the start of s, or 0.
func escapedRune(s []byte) rune {
	if !bytes.HasPrefix(s, []byte(`\u`)) {
		return 0
	}
	n, _ := strconv.ParseUint(string(s[2:6]), 16, 16)
	return rune(n)
}

// PlainNumber returns a JSON number with no exponent, and with a point that
// cannot be taken for a thousands separator. It returns any other value, and a
// number that is extremely large or small, as it is.
func PlainNumber(value []byte) []byte {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(string(value)), "e")
	if len(mantissa) > 60 || len(strings.TrimLeft(exponent, "+-0")) > 2 || !bytes.ContainsAny(value, ".eE") {
		return value
	}
	n, ok := new(big.Rat).SetString(string(value))
	if !ok {
		return value
	}
	digits, _ := n.FloatPrec()
	if digits == 3 {
		digits++
	}
	return []byte(n.FloatString(digits))
}
