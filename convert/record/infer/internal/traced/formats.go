package traced

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/record"
)

// This file tells the type of a number by how the program prints it.

// wholeTypes has pairs of a signed and an unsigned type, by their size.
var wholeTypes = map[int][]record.Type{
	1: {record.SByte, record.Byte},
	2: {record.Cell, record.UCell},
	4: {record.Double, record.UDouble, record.Long, record.ULong},
}

// A reading is a run in which a field is fetched, and the offset at which that first happens.
type reading struct {
	*run
	at int
}

// readingsOf returns a few of a field, in records that are in use.
func (t *tracer) readingsOf(table *table, f *record.Field, mustPrint bool) (readings []reading) {
	const most = 8
	for _, r := range table.runs {
		i := slices.IndexFunc(r.accesses, func(a access) bool {
			n, offset, ok := table.holds(a.at)
			return ok && offset == f.Offset && a.action == forth.Fetch && !t.isBlank(table, n)
		})
		if i >= 0 && len(readings) < most && (!mustPrint || len(r.output) > r.accesses[i].printed) {
			readings = append(readings, reading{r, r.accesses[i].at})
		}
	}
	return readings
}

// with repeats a reading with other bytes in its field, up to the next record. It returns the index of the first access to that record.
func (t *tracer) with(table *table, r reading, value []byte) (again *run, start int) {
	own, _ := table.locate(r.at)
	start = -1
	again = t.rerun(r.run, r.at, value, func(r *run, a access) bool {
		n, _, ok := table.holds(a.at)
		if ok && n == own && start < 0 {
			start = len(r.accesses) - 1
		}
		return ok && n != own && start >= 0
	})
	return again, start
}

// printed returns what a reading prints of its record, with other bytes in its field.
func (t *tracer) printed(table *table, r reading, value []byte) string {
	again, start := t.with(table, r, value)
	if start < 0 {
		return ""
	}
	return string(again.output[again.accesses[start].printed:])
}

func (t *tracer) column(f record.Field) *record.Column {
	f.Name = "x"
	layout, err := record.ParseLayout(strings.NewReader(f.Name + " " + f.Declaration()))
	if err != nil {
		return nil
	}
	return record.NewCodec(nil, t.order).Columns(layout)[0]
}

// findFormat reports whether the program prints f as a number or a date, and gives it that type.
func (t *tracer) findFormat(table *table, f *record.Field) (found bool) {
	for _, r := range t.readingsOf(table, f, true) {
		print := func(value []byte) string { return t.printed(table, r, value) }
		if date, ok := t.printedDate(table, *f, print); ok {
			*f = date
			table.note(*f, "printed as a date")
			return true
		}
		// Another word may print it with more care.
		if number, ok := t.printedNumber(*f, print); ok && (!found || number.Decimals > f.Decimals) {
			*f, found = number, true
		}
	}
	if found {
		table.note(*f, "printed as a number")
	}
	return found
}

// trialNumbers has pairs of them for each size. The shorter ones are for a word that prints a fixed number of digits.
var trialNumbers = map[int][][2]int{1: {{112, 93}, {12, 23}}, 2: {{12345, 23456}, {1234, 2345}}, 4: {{1234567, 2345678}, {12345, 23456}}}

var numberShape = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[0-9]+([.,'][0-9]+)*`) })

// printedNumber stores some digits in f, and looks for them in the output.
func (t *tracer) printedNumber(f record.Field, print func([]byte) string) (_ record.Field, ok bool) {
	f.Decimals = 0
	printOf := func(n int) string {
		value, _ := t.column(f).Encode(nil, []byte(strconv.Itoa(n))) // it fits
		return print(value)
	}
	// The two numbers differ in their first and last digits, which sets them apart from those that stand next to them.
	find := func(n, other int) string {
		for _, word := range numberShape().FindAllString(changedPart(printOf(n), printOf(other)), -1) {
			if strings.NewReplacer(".", "", ",", "", "'", "").Replace(word) == strconv.Itoa(max(n, -n)) {
				return word
			}
		}
		return ""
	}
	for _, digits := range trialNumbers[f.Size] {
		for types := range slices.Chunk(wholeTypes[f.Size], 2) {
			f.Type = types[0]
			word := find(digits[0], digits[1])
			if word == "" {
				continue
			}
			const group = 3 // such digits may follow a thousands separator, which a small number has not
			decimals := len(word) - 1 - strings.LastIndexAny(word, ".,")
			if decimals == len(word) || (decimals == group && !strings.Contains(printOf(7), word[len(word)-group-1:][:1]+"007")) {
				decimals = 0
			}
			if find(-digits[0], -digits[1]) == "" {
				f.Type = types[1]
			}
			f.Decimals = decimals
			return f, true
		}
	}
	return f, false
}

// changedPart returns text without the start and the end that other has too.
func changedPart(text, other string) string {
	for text != "" && other != "" && text[0] == other[0] {
		text, other = text[1:], other[1:]
	}
	for text != "" && other != "" && text[len(text)-1] == other[len(other)-1] {
		text, other = text[:len(text)-1], other[:len(other)-1]
	}
	return text
}

// guessAmounts gives a double that is never printed the decimals of one that is, if all its values are then whole.
func (t *tracer) guessAmounts(table *table) {
	printed := slices.IndexFunc(table.Fields, func(f record.Field) bool { return f.Size == 4 && f.Decimals > 0 })
	for i := 0; printed >= 0 && i < len(table.Fields); i++ {
		f := table.Fields[i]
		f.Type, f.Decimals = record.Double, table.Fields[printed].Decimals
		isOpen := f.Size == 4 && (table.Fields[i].Type == record.Bytes || strings.HasSuffix(table.Notes[f.Offset], readAsNumber))
		hasFraction := func(value []byte) bool {
			return !strings.HasSuffix(t.valueOf(f, value), "."+strings.Repeat("0", f.Decimals))
		}
		if isOpen && len(valuesOf(table, f)) > 1 && !slices.ContainsFunc(valuesOf(table, f), hasFraction) {
			table.Fields[i] = f
			table.note(f, "decimals guessed")
		}
	}
}
