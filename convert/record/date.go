package record

import (
	"fmt"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// parseDate takes the forms in which day and month cannot be confused.
func parseDate(value string) (time.Time, *fault.Error) {
	for _, form := range []string{"2006-1-2", "2.1.2006", "2006/1/2"} {
		if day, err := time.Parse(form, value); err == nil {
			return day, nil
		}
	}
	return time.Time{}, badValue(fault.Syntax, value, "is not a date such as 1988-12-25").Try("in a spreadsheet, give the column the format YYYY-MM-DD")
}

// A packedDate has 7 bits for the years from 1980, 4 for the month and 5 for the day.
// All bits clear is no date.
type packedDate struct{}

const firstYear = 1980

func (packedDate) traits() traits { return traits{size: 2, ordered: true} }

func (packedDate) format(c *Codec, dst, slot []byte, _ Field) ([]byte, bool) {
	n := int(c.order.Uint16(slot))
	if n == 0 {
		return dst, true
	}
	text := fmt.Sprintf("%d-%02d-%02d", firstYear+n>>9, n>>5&15, n&31)
	_, err := time.Parse(time.DateOnly, text)
	return append(dst, text...), err == nil
}

func (packedDate) parse(c *Codec, slot []byte, _ Field, value string) *fault.Error {
	if value == "" {
		clear(slot)
		return nil
	}
	day, err := parseDate(value)
	if err != nil {
		return err
	}
	years := day.Year() - firstYear
	if years < 0 || years > 127 {
		return badValue(fault.OutOfRange, value, "is out of range: date holds the years 1980 to 2107")
	}
	c.order.PutUint16(slot, uint16(years<<9|int(day.Month())<<5|day.Day()))
	return nil
}

// A packedTime has 5 bits for the hour, 6 for the minute, and 5 for half the second.
type packedTime struct{}

func (packedTime) traits() traits { return traits{size: 2, ordered: true} }

func (packedTime) format(c *Codec, dst, slot []byte, _ Field) ([]byte, bool) {
	n := int(c.order.Uint16(slot))
	hour, minute, second := n>>11, n>>5&63, n&31*2
	return fmt.Appendf(dst, "%02d:%02d:%02d", hour, minute, second), hour < 24 && minute < 60 && second < 60
}

func (packedTime) parse(c *Codec, slot []byte, _ Field, value string) *fault.Error {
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

func (digitDate) traits() traits { return traits{size: len(digitForm)} }

func (digitDate) format(_ *Codec, dst, slot []byte, _ Field) ([]byte, bool) {
	if string(slot) == noDate {
		return dst, true
	}
	day, err := time.Parse(digitForm, string(slot))
	return day.AppendFormat(dst, time.DateOnly), err == nil && day.Format(digitForm) == string(slot)
}

func (digitDate) parse(_ *Codec, slot []byte, _ Field, value string) *fault.Error {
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
