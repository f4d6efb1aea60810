package traced

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/record"
)

// This file finds dates: by what the program prints for a value, or by the value that it makes of a day, a month and a year.

// packings are those that a date may have, beside a count of days.
var packings = []record.Packing{
	{Year: 512, Month: 32, Day: 1}, {Year: 416, Month: 32, Day: 1}, {Year: 384, Month: 32, Day: 1}, {Year: 372, Month: 31, Day: 1},
	{Year: 1, Month: 128, Day: 2048}, {Year: 1, Month: 4096, Day: 128},
	{Year: 10000, Month: 100, Day: 1}, {Year: 1, Month: 100, Day: 10000}, {Year: 1, Month: 10000, Day: 100},
	{Year: 1, Month: 10000, Day: 1000000}, {Year: 1, Month: 1000000, Day: 10000},
	{Year: 65536, Month: 256, Day: 1}, {Year: 1, Month: 256, Day: 65536}, {Year: 256, Month: 1, Day: 65536}, {Year: 1, Month: 65536, Day: 256},
	{Year: 65536, Month: 1, Day: 256},
}

// dateOrders have the places of the year, the month and the day among three numbers.
var dateOrders = [][3]int{{2, 1, 0}, {2, 0, 1}, {0, 1, 2}}

// A dated is a value with the date that it stands for.
type dated struct {
	value []byte
	date  time.Time
}

// asDate returns f with the type in which each of the values is its date.
func (t *tracer) asDate(f record.Field, samples []dated) (_ record.Field, ok bool) {
	first := samples[0].date
	n := 0
	for part := range slices.Chunk(samples[0].value, 2-f.Size%2) { // the high cell of a double comes first
		if len(part) == 2 {
			n = n<<16 | int(t.order.Uint16(part))
		} else if n = n<<8 | int(part[0]); t.order.Uint16([]byte{1, 0}) == 1 {
			n = int(samples[0].value[2])<<16 | int(t.order.Uint16(samples[0].value))
		}
	}
	fits := func() bool {
		return !slices.ContainsFunc(samples, func(s dated) bool { return t.valueOf(f, s.value) != s.date.Format(time.DateOnly) })
	}
	for _, p := range packings {
		const fewestYears = 20
		if p.Year*fewestYears+p.Month*12+p.Day*31 >= 1<<(8*f.Size) {
			continue
		}
		for _, p.Extra = range []int{0, -p.Month - p.Day, -p.Month, 1900 * p.Year} {
			years := n - p.Extra - int(first.Month())*p.Month - first.Day()*p.Day
			since := first.Year() - years/p.Year
			f.Type, f.Since, f.Packing = record.Date, time.Date(since, 1, 1, 0, 0, 0, 0, time.UTC), p
			if p == packings[0] {
				f.Packing = record.Packing{}
			}
			if since == 1980 {
				f.Since = time.Time{}
			}
			if years%p.Year == 0 && since >= 1900 && since%10 == 0 && fits() {
				return f, true
			}
		}
	}
	f.Type, f.Since, f.Packing = record.Days, first.AddDate(0, 0, -n), record.Packing{}
	if f.Since.Format(time.DateOnly) == "1900-01-01" {
		f.Since = time.Time{}
	}
	return f, first.Month() != samples[len(samples)-1].date.Month() && fits() || first.Year() != samples[len(samples)-1].date.Year() && fits()
}

// valueOf returns some bytes as a table would show them in f.
func (t *tracer) valueOf(f record.Field, slot []byte) string {
	column := t.column(f)
	if column == nil {
		return ""
	}
	value, _ := column.Append(nil, slot) // what is no value is shown in hex
	return string(value)
}

// valuesOf returns the different ones that f has, but for blanks and zeros.
func valuesOf(table *table, f record.Field) (values [][]byte) {
	for _, row := range table.rows {
		if value := row[f.Offset:][:f.Size]; len(bytes.Trim(value, "\x00 ")) > 0 {
			values = append(values, bytes.Clone(value))
		}
	}
	slices.SortFunc(values, bytes.Compare)
	return slices.CompactFunc(values, bytes.Equal)
}

var datePart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[0-9]+|[^\x00-@]{3,}`) })

// monthNames are the starts of those in English and in German.
var monthNames = strings.Fields("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC JAN FEB M\uFFFDR APR MAI JUN JUL AUG SEP OKT NOV DEZ")

// datePartsOf returns the numbers and the months in some output, and -1 for any other word. Six digits are three numbers.
func datePartsOf(output string) (parts []int) {
	for _, word := range datePart().FindAllString(output, -1) {
		n, err := strconv.Atoi(word)
		switch month := slices.IndexFunc(monthNames, func(name string) bool { return strings.HasPrefix(strings.ToUpper(word), name) }); {
		case err == nil && len(word) == 6:
			parts = append(parts, n/10000, n/100%100, n%100)
		case err == nil:
			parts = append(parts, n)
		case month >= 0:
			parts = append(parts, month%12+1)
		}
	}
	return parts
}

// printedDate has the program print a few values of f, and reads the three numbers around the first in which that differs.
func (t *tracer) printedDate(table *table, f record.Field, print func([]byte) string) (_ record.Field, ok bool) {
	const fewest, most = 3, 5
	values := valuesOf(table, f)
	if f.Size < 2 || len(values) < fewest {
		return f, false
	}
	var samples []dated
	var outputs [][]int
	differsAt, count := -1, min(len(values), most)
	for i := range count {
		samples = append(samples, dated{value: values[i*(len(values)-1)/(count-1)]})
		outputs = append(outputs, datePartsOf(print(samples[i].value)))
		if at := firstDifference(outputs[0], outputs[i]); at >= 0 && (at < differsAt || differsAt < 0) {
			differsAt = at
		}
	}
	for start := differsAt; start >= max(differsAt-2, 0); start-- {
		for _, order := range dateOrders {
			areDates := true
			for i, parts := range outputs {
				if areDates = areDates && start+3 <= len(parts); areDates {
					year, month, day := parts[start+order[0]], parts[start+order[1]], parts[start+order[2]]
					samples[i].date = time.Date(year+1900*bit(year < 1000), time.Month(month), day, 0, 0, 0, 0, time.UTC)
					areDates = samples[i].date.Day() == day && int(samples[i].date.Month()) == month
				}
			}
			if date, ok := t.asDate(f, samples); areDates && ok && t.areMostlyDates(date, values) {
				return date, true
			}
		}
	}
	return f, false
}

func (t *tracer) areMostlyDates(f record.Field, values [][]byte) bool {
	isDate := func(value []byte) bool { return !strings.HasPrefix(t.valueOf(f, value), "#") }
	return 10*len(slices.DeleteFunc(slices.Clone(values), isDate)) <= len(values)
}

// madeDate reports whether w makes a date of three numbers, and returns f with its type.
func (t *tracer) madeDate(w *word, f record.Field) (_ record.Field, ok bool) {
	for _, century := range []int{1900, 0} {
		for _, order := range dateOrders {
			var samples []dated
			for _, d := range [][3]int{{1981, 2, 27}, {1984, 3, 1}, {1987, 11, 23}, {1989, 12, 14}} {
				top := make([]uint16, 3)
				top[order[0]], top[order[1]], top[order[2]] = uint16(d[0]-century), uint16(d[1]), uint16(d[2])
				samples = append(samples, dated{t.made(w, top), time.Date(d[0], time.Month(d[1]), d[2], 0, 0, 0, 0, time.UTC)})
			}
			if slices.ContainsFunc(samples, func(s dated) bool { return len(s.value) != f.Size }) {
				continue
			}
			// A year in the wrong form runs over, and gives an odd start.
			date, ok := t.asDate(f, samples)
			if start := date.Since.AddDate(0, 0, 1); ok && (date.Since.IsZero() || start.Year() == 1900 || (date.Type == record.Days && start.YearDay() <= 2)) {
				return date, true
			}
		}
	}
	return f, false
}

// made returns what a word makes of three cells, as ! or 2! would store it.
func (t *tracer) made(w *word, top []uint16) (value []byte) {
	r := t.run(trial{word: w, top: top})
	for i := 0; r.hasEnded && i < r.gain()+len(top) && i < 2; i++ {
		value = append(value, t.bytesOf(r.fromTop(i), 2)...)
	}
	return value
}

// findEnteredDate makes f a date if some word stores in it what another has made of a day, a month and a year. Without
// such a word, it is a guess from the values, which must all be dates of the years in which these machines were used.
func (t *tracer) findEnteredDate(table *table, f *record.Field) {
	for _, w := range t.words {
		if r := w.first; !r.isQuiet() || len(r.places()) > 0 || 2*(r.gain()+3) != f.Size {
			continue
		}
		date, ok := t.madeDate(w, *f)
		if !ok {
			continue
		}
		if t.storesResult(table, w, *f) {
			*f = date
			table.note(*f, "entered as a date")
			return
		}
		values := valuesOf(table, *f)
		isNoDate := func(value []byte) bool { return t.valueOf(date, value) < "1950" || t.valueOf(date, value) > "2010" }
		if date.Type == record.Date && len(values) > 2 && !slices.ContainsFunc(values, isNoDate) {
			*f = date
			table.note(*f, "type guessed from "+w.Name)
			return
		}
	}
}

func (t *tracer) storesResult(table *table, w *word, f record.Field) bool {
	for _, number := range []uint16{uint16(table.sample), 1} { // the argument of the runs, and the answer to their questions
		result := t.made(w, []uint16{number, number, number})
		for _, r := range table.runs {
			for _, a := range r.accesses {
				_, offset, ok := table.holds(a.at)
				if skip := f.Offset - offset; ok && skip >= 0 && skip < len(a.stored) && bytes.HasPrefix(a.stored[skip:], result) && r.called(w) {
					return true
				}
			}
		}
	}
	return false
}
