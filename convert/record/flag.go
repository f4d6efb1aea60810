package record

import (
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A flag shows 0 as false, its true value as true, and any other as a number.
type flag struct{ pascal bool }

var truthValues = []string{"true", "false"}

func (t flag) traits() traits {
	if t.pascal {
		return traits{size: 1, words: truthValues}
	}
	return traits{maxSize: 4, ordered: true, words: truthValues}
}

func (t flag) trueValue() string {
	if t.pascal {
		return "1"
	}
	return "-1"
}

func (t flag) format(c *Codec, dst, slot []byte, f *Field) ([]byte, bool) {
	if len(slot) == 3 {
		return dst, false
	}
	n, _ := integer{bytes: len(slot), signed: true}.appendValue(c, nil, slot, f)
	switch string(n) {
	case "0":
		return append(dst, "false"...), true
	case t.trueValue():
		return append(dst, "true"...), true
	}
	return append(dst, n...), true
}

// parse also takes the words that PostgreSQL, and German and French spreadsheets, save.
func (t flag) parse(c *Codec, slot []byte, f *Field, value string) *fault.Error {
	number := value
	switch strings.ToLower(value) {
	case "true", "t", "wahr", "vrai":
		number = t.trueValue()
	case "false", "f", "falsch", "faux":
		number = "0"
	}
	if len(slot) == 3 || (integer{bytes: len(slot), signed: true}).setValue(c, slot, f, []byte(number)) != nil {
		return badValue(fault.Syntax, value, "is not true, false or a number that fits")
	}
	return nil
}
