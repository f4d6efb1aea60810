package convert

import (
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// settings holds the values of all options; a format uses those that it lists.
type settings struct {
	charset *charset.Charset // nil if unnamed
	order   string           // "little", "big", or "" if unnamed

	offset, count     int64 // count is -1 for all
	width, end        int64
	align, slot, fill int64
	nul, untilEmpty   bool

	cell, base int64
	first      string

	eol string
	eof bool

	cols, rows int64

	layoutFile    string
	layout        *record.Layout
	block, unused int64

	machine            *charset.Charset // what screens are checked against
	pictures, raw, bom bool
	sep                string
}

func newSettings(f *Format) settings {
	o := settings{count: -1, align: 1}
	if !f.Legacy {
		o.charset = charset.UTF8
	}
	if f.defaults != nil {
		f.defaults(&o)
	}
	return o
}
