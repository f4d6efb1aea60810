package record

import (
	"fmt"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// plainDates are the forms in which day and month cannot be confused.
var plainDates = []string{"2006-1-2", "2.1.2006", "2006/1/2", "2 Jan 2006", "2-Jan-2006", "Jan 2, 2006", "2 January 2006", "January 2, 2006"}

// parseDate also takes a day and a month with slashes, if only one of their orders is a date.
func parseDate(value string) (time.Time, *fault.Error) {
	const hint = "in a spreadsheet, give the column the format YYYY-MM-DD"
	for _, form := range plainDates {
		if day, err := time.Parse(form, value); err == nil {
			return day, nil
		}
	}
	dayFirst, dayErr := time.Parse("2/1/2006", value)
	monthFirst, monthErr := time.Parse("1/2/2006", value)
	switch {
	case dayErr != nil && monthErr != nil:
		return time.Time{}, badValue(fault.Syntax, value, "is not a date such as 1988-12-25").Try(hint)
	case dayErr != nil:
		return monthFirst, nil
	case monthErr != nil || dayFirst.Equal(monthFirst):
		return dayFirst, nil
	}
	return time.Time{}, badValue(fault.Syntax, value, "could be "+dayFirst.Format("2 January")+" or "+monthFirst.Format("2 January")).Try(hint)
}

// isDay reports whether the calendar has such a day.
func isDay(year, month, day int) bool {
	const shortestMonth = 28
	if month < 1 || month > 12 || day < 1 {
		return false
	}
	return day <= shortestMonth || time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() == day
}

// appendDay appends YYYY-MM-DD, and reports whether that is a day.
func appendDay(dst []byte, year, month, day int) ([]byte, bool) {
	digit := func(n int) byte { return '0' + byte(n%10) }
	dst = append(dst, digit(year/1000), digit(year/100), digit(year/10), digit(year), '-', digit(month/10), digit(month), '-', digit(day/10), digit(day))
	return dst, year <= lastYear && isDay(year, month, day)
}

const lastYear = 9999

// A dayCount is a cell or a double with the days from 1900-01-01, or from the option since.
type dayCount struct{}

const secondsInDay = 24 * 60 * 60

func (dayCount) traits() traits {
	return traits{usualSize: 2, maxSize: 4, ordered: true, isDate: true, options: []string{"since"}}
}

func (dayCount) number(slot []byte) integer { return integer{bytes: len(slot), highCellFirst: true} }

func (dayCount) firstDay(f *Field) time.Time {
	if f.Since.IsZero() {
		return time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return f.Since
}

func (t dayCount) format(c *Codec, dst, slot []byte, f *Field) ([]byte, bool) {
	seconds := t.firstDay(f).Unix() + secondsInDay*t.number(slot).unsigned(c.order, slot)
	year, month, day := time.Unix(seconds, 0).UTC().Date()
	return appendDay(dst, year, int(month), day)
}

func (t dayCount) parse(c *Codec, slot []byte, f *Field, value string) *fault.Error {
	day, err := parseDate(value)
	if err != nil {
		return err
	}
	n := (day.Unix() - t.firstDay(f).Unix()) / secondsInDay
	if _, most := t.number(slot).bounds(); n < 0 || n > most {
		return badValue(fault.OutOfRange, value, fmt.Sprintf("is out of range: days holds %d days from %s", most+1, t.firstDay(f).Format(time.DateOnly)))
	}
	t.number(slot).put(c.order, slot, n)
	return nil
}

// A packedTime has 5 bits for the hour, 6 for the minute, and 5 for half the second.
type packedTime struct{}

func (packedTime) traits() traits { return traits{size: 2, ordered: true} }

func (packedTime) format(c *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	n := int(c.order.Uint16(slot))
	hour, minute, second := n>>11, n>>5&63, n&31*2
	return fmt.Appendf(dst, "%02d:%02d:%02d", hour, minute, second), hour < 24 && minute < 60 && second < 60
}

func (packedTime) parse(c *Codec, slot []byte, _ *Field, value string) *fault.Error {
	for _, form := range []string{"15:04:05", "15:04", "3:04:05 PM"} {
		t, err := time.Parse(form, value)
		if err != nil {
			continue
		}
		if t.Second()%2 != 0 || t.Nanosecond() != 0 {
			return badValue(fault.OutOfRange, value, "has an odd second, which time cannot hold").Try("round it")
		}
		c.order.PutUint16(slot, uint16(t.Hour()<<11|t.Minute()<<5|t.Second()/2))
		return nil
	}
	return badValue(fault.Syntax, value, "is not a time such as 13:45:00")
}

// A digitDate is YYYYMMDD. All blanks is no date.
type digitDate struct{}

const digitForm, noDate = "20060102", "        "

func (digitDate) traits() traits { return traits{size: len(digitForm), isDate: true} }

func (digitDate) format(_ *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	if string(slot) == noDate {
		return dst, true
	}
	s := (*[len(digitForm)]byte)(slot)
	pair := func(i int) int { return 10*int(s[i]-'0') + int(s[i+1]-'0') }
	dst = append(dst, s[0], s[1], s[2], s[3], '-', s[4], s[5], '-', s[6], s[7])
	return dst, isDigits(s[:]) && isDay(100*pair(0)+pair(2), pair(4), pair(6))
}

func (digitDate) parse(_ *Codec, slot []byte, _ *Field, value string) *fault.Error {
	if value == "" {
		copy(slot, noDate)
		return nil
	}
	day, err := parseDate(value)
	if err == nil {
		copy(slot, day.Format(digitForm))
	}
	return err
}
