package guessed

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/record"
)

// This file tells by their values what kind of number some cells are.

// cells returns the one at an offset in each row.
func (t *table) cells(at int, order binary.ByteOrder) (values []int16) {
	for _, row := range t.rows {
		values = append(values, int16(order.Uint16(row[at:])))
	}
	return values
}

// magnitude returns the bits that some numbers take, on average.
func magnitude(values []int16) float64 {
	sum := 0
	for _, v := range values {
		sum += bits.Len16(uint16(max(v, ^v)))
	}
	return float64(sum) / float64(max(len(values), 1))
}

func countDistinct(values []int16) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

// likelyOrder returns the byte order that the numbers of t show, or nil. In the right one they are smaller.
func (t *table) likelyOrder() binary.ByteOrder {
	const clearBits = 2
	lead := 0.0 // of the little end
	for _, f := range t.fields {
		for at := f.Offset; f.Name != "" && f.Type == record.Bytes && f.Size%2 == 0 && at < f.Offset+f.Size; at += 2 {
			lead += magnitude(t.cells(at, binary.BigEndian)) - magnitude(t.cells(at, binary.LittleEndian))
		}
	}
	switch {
	case lead >= clearBits:
		return binary.LittleEndian
	case lead <= -clearBits:
		return binary.BigEndian
	case len(t.rows) >= minNumberRows:
		return t.orderOfCarries()
	}
	return nil
}

// cellStarts divides a run of numbers into cells and single bytes, so that the values are smallest. A cell that
// is read a byte off is large. It marks where the cells start.
func (t *table) cellStarts(run record.Field, order binary.ByteOrder) []bool {
	const priceOfByte = 2.5 // bits, since Forth has cells for nearly everything
	isCell := make([]bool, run.Size+1)
	costs := make([]float64, run.Size+1) // of the rest, from each byte on
	for i := run.Size - 1; i >= 0 && order != nil; i-- {
		sum := 0
		for _, row := range t.rows {
			c := row[run.Offset+i]
			sum += bits.Len8(c)
		}
		costs[i] = costs[i+1] + float64(sum)/float64(max(len(t.rows), 1)) + priceOfByte
		if i+2 > run.Size {
			continue
		}
		if asCell := costs[i+2] + magnitude(t.cells(run.Offset+i, order)); asCell <= costs[i] {
			costs[i], isCell[i] = asCell, true
		}
	}
	starts := make([]bool, run.Size)
	for i := 0; i < run.Size; i++ {
		if starts[i] = isCell[i]; isCell[i] {
			i++
		}
	}
	return starts
}

// namedNumber returns f, which the source has given its bounds, with the type that suits its size and its values.
func (t *table) namedNumber(f record.Field, order binary.ByteOrder) record.Field {
	if float, ok := t.floatAt(f.Offset, f.Offset+f.Size, order); ok && float.Size == f.Size {
		f.Type = float.Type
		return f
	}
	switch {
	case f.Size == 1 && t.hasLetters(f.Offset):
		f.Type = record.Padded
	case order == nil:
		return f
	case f.Size == 2:
		return t.cellAt(f, order)
	case f.Size == 4:
		f.Type = record.Double
		if order == binary.LittleEndian && magnitude(t.cells(f.Offset+2, order)) < magnitude(t.cells(f.Offset, order)) {
			f.Type = record.Long
		}
	}
	return f
}

// cellAt gives f, which has two bytes, the type of a date or a number. It is signed unless that makes large numbers negative.
func (t *table) cellAt(f record.Field, order binary.ByteOrder) record.Field {
	values := t.cells(f.Offset, order)
	if since, ok := firstYearOf(values); ok {
		f.Type, f.Since = record.Date, since
		return f
	}
	const farBelowZero = -16384
	if f.Type = record.Cell; slices.Min(values) < farBelowZero {
		f.Type = record.UCell
	}
	if kind := t.kindOfCells(f.Offset, order); kind != "" {
		t.setKind(f.Offset, kind)
	}
	return f
}

// firstYearOf reports whether values are packed dates, and returns their first day if that is not 1980.
// Seven numbers in ten are a date, and programs pack dates in other ways too. So it takes many from all
// over the year.
func firstYearOf(values []int16) (since time.Time, ok bool) {
	const (
		manyDates, manyMonths = 16, 6
		longestSpan           = 80 // years
		lastInUse             = 2010
	)
	values = slices.DeleteFunc(slices.Clone(values), func(v int16) bool { return v == 0 })
	var years, months []int16
	for _, v := range values {
		year, month, day := int16(uint16(v)>>9), v>>5&15, int(v&31)
		if month < 1 || month > 12 || day < 1 || time.Date(2000, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
			return since, false
		}
		years, months = append(years, year), append(months, month)
	}
	if countDistinct(values) < manyDates || slices.Max(years) == 0 {
		return since, false
	}
	first := 1980
	if first+int(slices.Max(years)) > lastInUse {
		first, since = 1900, time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	earliest, latest := first+int(slices.Min(years)), first+int(slices.Max(years))
	if latest > lastInUse || latest-earliest > longestSpan {
		return since, false
	}
	return since, countDistinct(months) >= manyMonths
}

// kindOfCells returns "id" for a column that counts up with the records, and "link" for one that holds
// the numbers of other records.
func (t *table) kindOfCells(at int, order binary.ByteOrder) string {
	var steps, links []int16
	for i, slot := range t.slots[:min(len(t.slots), maxRows)] {
		if row := t.row(slot); !IsBlank(row) {
			v := int16(order.Uint16(row[at:]))
			steps, links = append(steps, v-int16(i)), append(links, v)
		}
	}
	switch {
	case len(steps) < minRows:
		return ""
	case countDistinct(steps) == 1:
		return "id"
	}
	most, distinct := int(slices.Max(links)), countDistinct(links)
	spansTable := slices.Min(links) >= -1 && most <= t.count && 10*most >= 8*t.count
	if len(links) >= manyRows && spansTable && 2*distinct >= len(links) {
		return "link"
	}
	return ""
}

// isDouble reports whether the cell at low runs over into the one at high.
func (t *table) isDouble(high, low int, order binary.ByteOrder) bool {
	const wide, small = 12.5, 8 // bits
	highs, lows := t.cells(high, order), t.cells(low, order)
	_, isDate := firstYearOf(lows)
	isWide := magnitude(lows) >= wide && slices.Min(lows) < 0 && slices.Max(lows) > 0 && 10*countDistinct(lows) >= 8*min(len(lows), 100)
	// The high cell of an amount is 0 for the small ones, which a number of its own need not be.
	isHigh := magnitude(highs) <= small && countDistinct(highs) > 1 && slices.Min(highs) <= 1 && t.kindOfCells(high, order) == ""
	return isWide && !isDate && isHigh
}

// hasLetters reports whether a column has only capitals. The years from 65 to 90 are those too, but lie close together.
func (t *table) hasLetters(at int) bool {
	c, least := t.column(at), slices.MinFunc(t.rows, func(a, b []byte) int { return int(a[at]) - int(b[at]) })[at]
	return t.all(at, func(c byte) bool { return kindOf[c] == upper }) && (least == 'A' || int(c.most-least) >= 2*c.distinct)
}
