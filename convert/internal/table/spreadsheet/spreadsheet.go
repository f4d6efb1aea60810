// Package spreadsheet knows how spreadsheets and databases rewrite a cell by themselves, as 77 for 00077.
package spreadsheet

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/table/decimal"
	"golang.org/x/text/encoding/charmap"
)

// IsSpelling reports whether now is the same number, date, time or truth value as old.
func IsSpelling(old, now string) bool {
	for _, number := range numberReadings(old) {
		if slices.ContainsFunc(numberReadings(now), number.Equal) {
			return true
		}
	}
	isTruthValue := truthOf(old) != "" && truthOf(old) == truthOf(now)
	return isTruthValue || isSameMoment(old, now)
}

// IsLossy reports whether now is what remains of old when a spreadsheet rounds it, cuts it, or lacks its characters.
func IsLossy(old, now string) bool {
	return old != now && (isRounded(old, now) || hasOtherPrecision(old, now) || hasLostCharacters(old, now))
}

// Key returns the same text for most spellings of a value.
func Key(cell string) string {
	if numbers := numberReadings(cell); numbers != nil {
		return numbers[0].WithoutZeros().String()
	}
	if numbers := momentNumbers(cell); numbers != nil {
		return fmt.Sprint(numbers)
	}
	return cmp.Or(truthOf(cell), cell)
}

// RoughKey is [Key] that also gives the same text for a long number and its roundings.
func RoughKey(cell string) string {
	const longestShort = 8 // characters; a rounded number takes more, or has an exponent
	numbers := numberReadings(cell)
	if numbers == nil || (len(cell) <= longestShort && !strings.ContainsAny(cell, "eE")) {
		return Key(cell)
	}
	value, _ := numbers[0].Rat().Float64()
	return strconv.FormatFloat(value, 'e', 2, 64)
}

// truthOf returns "true", "false" or "". It knows the English, German and French words.
func truthOf(cell string) string {
	switch strings.ToLower(cell) {
	case "true", "wahr", "vrai":
		return "true"
	case "false", "falsch", "faux":
		return "false"
	}
	return ""
}

// hasLostCharacters knows what Excel does: it cuts a long text, and in its plain CSV writes ? for what
// windows-1252 lacks. Spreadsheets and databases also drop control characters.
func hasLostCharacters(old, now string) bool {
	const longestCell = 32767
	inWindows := func(r rune) rune {
		if _, ok := charmap.Windows1252.EncodeRune(r); !ok {
			return '?'
		}
		return r
	}
	withoutControls := func(r rune) rune {
		if r < ' ' && r != '\n' && r != '\r' && r != '\t' {
			return -1
		}
		return r
	}
	beforeNUL, _, _ := strings.Cut(old, "\x00")
	isCut := strings.HasPrefix(old, now) && utf8.RuneCountInString(now) == longestCell
	return isCut || slices.Contains([]string{strings.Map(inWindows, old), strings.Map(withoutControls, old), beforeNUL}, now)
}

var numberShape = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+(]?[$€£]?([0-9.,]*[0-9][.,]?)([eE][-+]?[0-9]+)?[%)]?$`)
})

// numberReadings returns the values of a cell with a point and with a comma for the decimal mark.
func numberReadings(cell string) (values []decimal.Number) {
	const longest = 100
	cell = strings.TrimSpace(cell)
	if len(cell) > longest || !strings.ContainsAny(cell, "0123456789") {
		return nil
	}
	if value, ok := decimal.Parse(cell); ok && !strings.Contains(cell, ".") {
		return []decimal.Number{value}
	}
	parts := numberShape().FindStringSubmatch(cell)
	if parts == nil {
		return nil
	}
	digits, exponent := parts[1], parts[2]
	if cell[0] == '-' || cell[0] == '(' {
		digits = "-" + digits
	}
	for _, marks := range [][2]string{{",", "."}, {".", ","}} {
		whole, fraction, _ := strings.Cut(digits, marks[1])
		groups := strings.Split(whole, marks[0])
		if slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 }) {
			continue
		}
		if value, ok := decimal.Parse(strings.Join(groups, "") + "." + fraction + exponent); ok {
			values = append(values, value)
		}
	}
	return values
}

// isRounded goes by Excel, which saves at most 11 characters of a number.
func isRounded(old, now string) bool {
	const widestShown = 11
	if len(old) <= widestShown && !strings.ContainsAny(now, "eE") {
		return false
	}
	for _, exact := range numberReadings(old) {
		for _, rounded := range numberReadings(now) {
			if rounded.Digits != "" && !rounded.Equal(exact) && (rounded.WithoutZeros().IsRoundingOf(exact.Rat()) || endsInZeros(exact, rounded)) {
				return true
			}
		}
	}
	return false
}

// endsInZeros reports whether rounded has the 15 digits of exact that a spreadsheet keeps, and zeros for the others.
func endsInZeros(exact, rounded decimal.Number) bool {
	const keptDigits = 15
	if len(rounded.Digits) <= keptDigits || len(rounded.WithoutZeros().Digits) > keptDigits {
		return false
	}
	lastKept := decimal.Number{Digits: "1", Exponent: rounded.Exponent + len(rounded.Digits) - keptDigits}
	difference := new(big.Rat).Sub(exact.Rat(), rounded.Rat())
	return difference.Abs(difference).Cmp(lastKept.Rat()) < 0
}

var (
	momentShape = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^[0-9a-zä]+([-/.:, t]+[0-9a-zä]+)*\.?$`)
	})
	momentPart = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`[0-9]+|[a-zä]+`)
	})
	// monthNames has the English and the German short names.
	monthNames = []string{"jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"}
)

// momentNumbers returns the sorted numbers of a date or a time, without centuries and zeros, or nil.
func momentNumbers(cell string) (numbers []int) {
	const longest = 40
	if len(cell) > longest || !strings.ContainsAny(cell, "0123456789") {
		return nil
	}
	cell = strings.ToLower(strings.TrimSpace(cell))
	parts := momentPart().FindAllString(cell, -1)
	if len(parts) < 2 || !momentShape().MatchString(cell) {
		return nil
	}
	hour := len(parts) - 1
	if before, _, isTime := strings.Cut(cell, ":"); isTime {
		hour = len(momentPart().FindAllString(before, -1)) - 1
	}
	for _, part := range parts {
		n, err := strconv.Atoi(part)
		month := slices.IndexFunc(monthNames, func(names string) bool { return slices.Contains(strings.Fields(names), part) })
		isYear := len(part) == 4 && (part[0] == '1' || part[0] == '2')
		switch {
		case err == nil && (len(part) <= 2 || isYear):
			numbers = append(numbers, n%100)
		case month >= 0:
			numbers = append(numbers, month+1)
		case part == "am" && hour < len(numbers):
			numbers[hour] %= 12
		case part == "pm" && hour < len(numbers):
			numbers[hour] = numbers[hour]%12 + 12
		case part != "t":
			return nil
		}
	}
	slices.Sort(numbers)
	return slices.DeleteFunc(numbers, func(n int) bool { return n == 0 })
}

func isSameMoment(old, now string) bool {
	before, after := momentNumbers(old), momentNumbers(now)
	isTwoNumbersSwapped := len(old) == len(now) && len(before) <= 2
	isNumber := numberReadings(old) != nil && numberReadings(now) != nil
	return before != nil && !isTwoNumbersSwapped && !isNumber && slices.Equal(before, after)
}

// hasOtherPrecision reports whether a day and a month have got a year, or a time has lost its seconds or their fraction.
func hasOtherPrecision(old, now string) bool {
	if whole, _, hasFraction := strings.Cut(old, "."); hasFraction && strings.Count(whole, ":") == 2 {
		return whole == now || isSameMoment(whole, now) || hasOtherPrecision(whole, now)
	}
	before, after := momentNumbers(old), momentNumbers(now)
	getsYear := len(before) == 2 && !strings.Contains(old+now, ":") && numberReadings(now) == nil
	losesSeconds := strings.Count(old, ":") == 2 && strings.Count(now, ":") == 1
	return (getsYear && hasOneMore(after, before)) || (losesSeconds && hasOneMore(before, after))
}

// hasOneMore reports whether long is short with one more number.
func hasOneMore(long, short []int) bool {
	for i := range long {
		if slices.Equal(slices.Concat(long[:i], long[i+1:]), short) {
			return true
		}
	}
	return false
}
