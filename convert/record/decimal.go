package record

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// appendDecimal appends n with a point before its last so many digits.
func appendDecimal(dst []byte, n int64, decimals int) []byte {
	if decimals == 0 {
		return strconv.AppendInt(dst, n, 10)
	}
	var room [24]byte
	return appendWithPoint(dst, strconv.AppendInt(room[:0], n, 10), decimals)
}

// appendWithPoint is appendDecimal for a whole number of any length, which is given as text.
func appendWithPoint(dst, digits []byte, decimals int) []byte {
	if digits[0] == '-' {
		dst, digits = append(dst, '-'), digits[1:]
	}
	for left := max(len(digits), decimals+1); left > 0; left-- {
		if left == decimals {
			dst = append(dst, '.')
		}
		if left > len(digits) {
			dst = append(dst, '0')
		} else {
			dst = append(dst, digits[len(digits)-left])
		}
	}
	return dst
}

// wholeNumber returns the digits of a number without its point, and without zeros before them.
func wholeNumber(isNegative bool, whole, fraction string, decimals int) string {
	digits := strings.TrimLeft(whole+fraction+strings.Repeat("0", decimals-len(fraction)), "0")
	if isNegative && digits != "" {
		return "-" + digits
	}
	return cmp.Or(digits, "0")
}

// spellings match the ways to write an unsigned number. Each gives the whole
// part and the fraction.
var spellings = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`^(\d*)(?:[.,](\d*))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d*))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d*))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:[ '’\x{A0}\x{202F}]\d{3})+)(?:[.,](\d*))?$`),
	}
})

// parseDecimal returns the integer that f stores for text.
func parseDecimal(text string, f *Field, least, most int64) (int64, *fault.Error) {
	digits, err := parseDigits(text, f)
	if err != nil {
		return 0, err
	}
	n, rangeErr := strconv.ParseInt(digits, 10, 64)
	if rangeErr != nil || n < least || n > most {
		why := fmt.Sprintf("is out of range: %s holds %s to %s", f.Type, appendDecimal(nil, least, f.Decimals), appendDecimal(nil, most, f.Decimals))
		return 0, badValue(fault.OutOfRange, text, why)
	}
	return n, nil
}

// parseDigits is parseDecimal for a number of any length. Its result is that of wholeNumber.
func parseDigits(text string, f *Field) (string, *fault.Error) {
	bad := func(code fault.Code, why, hint string) (string, *fault.Error) {
		return "", badValue(code, text, why).Try(hint)
	}
	s, sign := strings.TrimSpace(text), ""
	for _, prefix := range []string{"-", "−", "+"} {
		if rest, found := strings.CutPrefix(s, prefix); found {
			s, sign = rest, strings.Replace(prefix, "−", "-", 1)
			break
		}
	}
	var readings [][]string
	for _, spelling := range spellings() {
		if m := spelling.FindStringSubmatch(s); m != nil && m[1]+m[2] != "" && len(s) < 100 {
			readings = append(readings, m)
		}
	}
	switch {
	case s == "":
		return bad(fault.Syntax, "is not a number", "write 0, or empty the whole row")
	case len(readings) == 0:
		return bad(fault.Syntax, "is not a plain number, such as -1234.5", "")
	case len(readings) > 1 && (f.Decimals < 3 || strings.Contains(s, ",")):
		// With three decimals, 1.234 is what appendDecimal writes.
		return bad(fault.Syntax, "could have a decimal mark or a thousands separator", fmt.Sprintf("write %s, or the number with a point and other than three decimals", sign+digitsOf(s)))
	}
	whole, fraction := digitsOf(readings[0][1]), strings.TrimRight(readings[0][2], "0")
	if len(fraction) > f.Decimals {
		return bad(fault.OutOfRange, "has more than the field's "+fault.Count(f.Decimals, "decimal"), "round it")
	}
	return wholeNumber(sign == "-", whole, fraction, f.Decimals), nil
}

func digitsOf(s string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, s)
}
