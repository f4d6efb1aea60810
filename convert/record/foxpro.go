package record

import (
	"math"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file holds the two binary types of Visual FoxPro.

// A currency is a signed number of 64 bits, in ten-thousandths.
type currency struct{}

const currencyDecimals = 4

func (currency) traits() traits { return traits{size: 8, isNumber: true, ordered: true} }

func (currency) format(c *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	return appendDecimal(dst, int64(c.order.Uint64(slot)), currencyDecimals), true
}

func (currency) parse(c *Codec, slot []byte, _ *Field, value string) *fault.Error {
	n, err := parseDecimal(value, &Field{Type: Currency, Decimals: currencyDecimals}, math.MinInt64, math.MaxInt64)
	if err == nil {
		c.order.PutUint64(slot, uint64(n))
	}
	return err
}

// A dateTime is a Julian day and the milliseconds since midnight, in 32 bits each. All NUL or all blank is no value.
type dateTime struct{}

const (
	dateTimeForm      = "2006-01-02 15:04:05.999"
	julianDayOf1970   = 2440588
	millisecondsInDay = 1000 * secondsInDay
)

func (dateTime) traits() traits { return traits{size: 8, ordered: true, loose: true} }

func (dateTime) format(c *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	if sniff.AllOf(slot, 0) || sniff.AllOf(slot, ' ') {
		return dst, true
	}
	day, milliseconds := int64(c.order.Uint32(slot))-julianDayOf1970, int64(c.order.Uint32(slot[4:]))
	t := time.UnixMilli(day*millisecondsInDay + milliseconds).UTC()
	return t.AppendFormat(dst, dateTimeForm), milliseconds < millisecondsInDay && t.Year() >= 1 && t.Year() <= lastYear
}

func (dateTime) parse(c *Codec, slot []byte, _ *Field, value string) *fault.Error {
	if value == "" {
		clear(slot)
		return nil
	}
	for _, form := range []string{dateTimeForm, "2006-01-02T15:04:05", "2006-01-02 15:04", time.DateOnly} {
		if t, err := time.Parse(form, value); err == nil && t.Nanosecond()%int(time.Millisecond) == 0 {
			sinceDay0 := t.UnixMilli() + julianDayOf1970*millisecondsInDay
			c.order.PutUint32(slot, uint32(sinceDay0/millisecondsInDay))
			c.order.PutUint32(slot[4:], uint32(sinceDay0%millisecondsInDay))
			return nil
		}
	}
	return badValue(fault.Syntax, value, "is not a date and a time such as 1994-11-21 13:45:00")
}
