package record

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// maxDigits is how many an int64 surely holds.
const maxDigits = 18

// digits is a number that is stored as text, with its point. All blanks is no value.
type digits struct{ fill byte }

func (digits) traits() traits {
	return traits{maxSize: 32, decimals: true, isNumber: true, loose: true}
}

func (t digits) format(_ *Codec, dst, slot []byte, f *Field) ([]byte, bool) {
	text := strings.Trim(string(slot), " ")
	if text == "" || text == "." { // dBase II leaves the point in an empty number
		return dst, true
	}
	unsigned := strings.TrimLeft(text, "+-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	fraction = strings.TrimRight(fraction, "0")
	isNumber := unsigned != "." && unsigned != "" && digitsOf(whole+fraction) == whole+fraction
	if len(text)-len(unsigned) > 1 || !isNumber || len(fraction) > f.Decimals {
		return dst, false
	}
	n := wholeNumber(text[0] == '-', whole, fraction, f.Decimals)
	_, fits := t.text(n, f)
	return appendWithPoint(dst, []byte(n), f.Decimals), fits
}

func isDigits(s []byte) bool {
	for _, c := range s {
		if c-'0' > 9 {
			return false
		}
	}
	return true
}

// text returns a result of wholeNumber as f stores it, and reports whether that fits.
func (t digits) text(n string, f *Field) ([]byte, bool) {
	text := appendWithPoint(nil, []byte(n), f.Decimals)
	if len(text) == f.Size+1 { // dBase leaves out the 0 before the point
		text = bytes.Replace(text, []byte("-0."), []byte("-."), 1)
		if bytes.HasPrefix(text, []byte("0.")) {
			text = text[1:]
		}
	}
	at := 0
	if t.fill == '0' && n[0] == '-' {
		at = 1
	}
	return slices.Insert(text, at, bytes.Repeat([]byte{t.fill}, max(f.Size-len(text), 0))...), len(text) <= f.Size
}

func (t digits) parse(_ *Codec, slot []byte, f *Field, value string) *fault.Error {
	if value == "" {
		copy(slot, bytes.Repeat([]byte{' '}, len(slot)))
		return nil
	}
	n, err := parseDigits(value, f)
	if err != nil {
		return err
	}
	text, fits := t.text(n, f)
	if !fits {
		return badValue(fault.OutOfRange, value, fmt.Sprintf("takes %d characters, but the field has %d", len(text), f.Size))
	}
	copy(slot, text)
	return nil
}

type bcd struct{}

func (bcd) traits() traits { return traits{maxSize: maxDigits / 2, decimals: true, isNumber: true} }

func (bcd) format(_ *Codec, dst, slot []byte, f *Field) ([]byte, bool) {
	n, err := strconv.ParseInt(hex.EncodeToString(slot), 10, 64)
	return appendDecimal(dst, n, f.Decimals), err == nil
}

func (bcd) parse(_ *Codec, slot []byte, f *Field, value string) *fault.Error {
	most, _ := strconv.ParseInt(strings.Repeat("99", len(slot)), 10, 64) // it has at most maxDigits
	n, err := parseDecimal(value, f, 0, most)
	if err == nil {
		_, _ = hex.Decode(slot, fmt.Appendf(nil, "%0*d", 2*len(slot), n)) // these are digits
	}
	return err
}
