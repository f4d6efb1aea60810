package record

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Packing says how a date becomes one number: each of its parts is multiplied by a factor, and Extra is added.
// The years count from the option since, and months and days from 1. 871123 has the factors 10000, 100 and 1.
type Packing struct{ Year, Month, Day, Extra int }

// dosPacking has 7 bits for the year, 4 for the month and 5 for the day.
var dosPacking = Packing{Year: 512, Month: 32, Day: 1}

// String returns p as the option packing has it.
func (p Packing) String() string {
	return strings.TrimSuffix(fmt.Sprintf("%d,%d,%d,%d", p.Year, p.Month, p.Day, p.Extra), ",0")
}

func (p Packing) pack(years, month, day int64) int64 {
	return years*int64(p.Year) + month*int64(p.Month) + day*int64(p.Day) + int64(p.Extra)
}

// unpack divides by the largest factor first.
func (p Packing) unpack(n int64) (years, month, day int64) {
	factors, order := [3]int64{int64(p.Year), int64(p.Month), int64(p.Day)}, [3]int{0, 1, 2}
	slices.SortFunc(order[:], func(a, b int) int { return cmp.Compare(factors[b], factors[a]) })
	var parts [3]int64
	n -= p.pack(0, 1, 1)
	for _, i := range order {
		parts[i], n = n/factors[i], n%factors[i]
	}
	return parts[0], parts[1] + 1, parts[2] + 1
}

func (f *Field) setPacking(value string) *fault.Error {
	var numbers []int
	for word := range strings.SplitSeq(value, ",") {
		if n, err := strconv.ParseInt(word, 10, 32); err == nil {
			numbers = append(numbers, int(n))
		}
	}
	if len(numbers) != strings.Count(value, ",")+1 || len(numbers) < 3 || len(numbers) > 4 || slices.Min(numbers[:3]) != 1 {
		return badLine(fmt.Sprintf("packing takes the factors of the year, the month and the day, not %.40q", value), "write one such as packing=10000,100,1")
	}
	numbers = append(numbers, 0)
	f.Packing = Packing{numbers[0], numbers[1], numbers[2], numbers[3]}
	if years, month, day := f.Packing.unpack(f.Packing.pack(1, 12, 31)); years != 1 || month != 12 || day != 31 {
		return badLine("with packing="+value+", two dates would have the same number", "check the factors")
	}
	return nil
}

// A packedDate is a number of 2 to 4 bytes that a [Packing] makes. All bits clear is no date.
type packedDate struct{}

func (packedDate) traits() traits {
	return traits{usualSize: 2, maxSize: 4, ordered: true, isDate: true, options: []string{"since", "packing"}}
}

func (packedDate) number(slot []byte) integer { return integer{bytes: len(slot), highCellFirst: true} }

func (packedDate) firstYear(f *Field) int {
	if f.Since.IsZero() {
		return 1980
	}
	return f.Since.Year()
}

func (t packedDate) format(c *Codec, dst, slot []byte, f *Field) ([]byte, bool) {
	n := t.number(slot).unsigned(c.order, slot)
	if n == 0 {
		return dst, true
	}
	packing := cmp.Or(f.Packing, dosPacking)
	years, month, day := packing.unpack(n)
	if years < 0 || years > lastYear || month > 12 || day > 31 {
		return dst, false
	}
	return appendDay(dst, t.firstYear(f)+int(years), int(month), int(day))
}

func (t packedDate) parse(c *Codec, slot []byte, f *Field, value string) *fault.Error {
	if value == "" {
		clear(slot)
		return nil
	}
	day, err := parseDate(value)
	if err != nil {
		return err
	}
	packing, first := cmp.Or(f.Packing, dosPacking), t.firstYear(f)
	_, most := t.number(slot).bounds()
	fits := func(year int) bool {
		n := packing.pack(int64(year-first), int64(day.Month()), int64(day.Day()))
		years, month, _ := packing.unpack(n)
		return year >= first && n > 0 && n <= most && int(years) == year-first && time.Month(month) == day.Month()
	}
	if !fits(day.Year()) {
		last := first
		for last < lastYear && fits(last+1) {
			last++
		}
		return badValue(fault.OutOfRange, value, fmt.Sprintf("is out of range: date holds the years %d to %d", first, last))
	}
	t.number(slot).put(c.order, slot, packing.pack(int64(day.Year()-first), int64(day.Month()), int64(day.Day())))
	return nil
}
