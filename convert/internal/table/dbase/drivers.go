package dbase

import (
	"strings"

	"github.com/forthstr/forthstr/xchar/charset"
)

// languageDrivers holds the bytes by which a header names each charset, from dBase IV on.
var languageDrivers = []struct{ charset, drivers string }{
	{"cp437", "\x01\x09\x0B\x0D\x0F\x11\x15\x18\x19\x1B"},
	{"cp850", "\x02\x0A\x0E\x10\x12\x14\x16\x1A\x1D\x25\x37"},
	{"cp852", "\x1F\x22\x23\x40\x64\x87"},
	{"cp857", "\x6B\x88"},
	{"cp860", "\x24"},
	{"cp861", "\x67"},
	{"cp863", "\x1C\x6C"},
	{"cp865", "\x08\x17\x66"},
	{"cp866", "\x26\x65"},
	{"cp737", "\x6A\x86"},
	{"kamenicky", "\x68"},
	{"mazovia", "\x69"},
	{"macroman", "\x04"},
	{"windows-1250", "\xC8"},
	{"windows-1251", "\xC9"},
	{"windows-1252", "\x03\x57\x58\x59"},
	{"windows-1253", "\xCB"},
	{"windows-1254", "\xCA"},
	{"windows-1255", "\x7D"},
	{"windows-1256", "\x7E"},
	{"windows-1257", "\xCC"},
}

// foreignDrivers name charsets that are not read: those of East Asia and Thailand, and three of the Mac.
const foreignDrivers = "\x13\x4D\x4E\x4F\x50\x78\x79\x7A\x7B\x7C\x96\x97\x98"

// Charset returns the one that h states, or nil.
func (h Header) Charset() *charset.Charset {
	for _, row := range languageDrivers {
		if strings.IndexByte(row.drivers, h.Driver) >= 0 {
			c, _ := charset.Lookup(row.charset)
			return c
		}
	}
	return nil
}

// HasForeignDriver reports whether h states a charset that is not read.
func (h Header) HasForeignDriver() bool { return strings.IndexByte(foreignDrivers, h.Driver) >= 0 }
