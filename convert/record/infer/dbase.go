package infer

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/csvrow"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A dBaseHeader is what the start of a table of dBase II, III or their heirs states.
type dBaseHeader struct {
	size, recordSize int
	count            int64
	fields           []dBaseField
	codePage         byte
}

type dBaseField struct {
	name           string
	kind           byte
	size, decimals int
}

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

// charset returns the one that h states, or nil.
func (h dBaseHeader) charset() *charset.Charset {
	for _, row := range languageDrivers {
		if strings.IndexByte(row.drivers, h.codePage) >= 0 {
			c, _ := charset.Lookup(row.charset)
			return c
		}
	}
	return nil
}

// readDBaseHeader reports whether the sizes of the fields add up to that of a record, which
// no other file does by chance.
func readDBaseHeader(data []byte) (h dBaseHeader, ok bool) {
	if len(data) < 64 {
		return h, false
	}
	le := binary.LittleEndian
	// A descriptor has a name, a type after it, and then the size and the decimals at these places.
	first, step, nameSize, sizeAt, decimalsAt := 32, 32, 11, 16, 17
	h = dBaseHeader{size: int(le.Uint16(data[8:])), recordSize: int(le.Uint16(data[10:])), count: int64(le.Uint32(data[4:])), codePage: data[29]}
	switch {
	case data[0] == 0x02 && data[8] > ' ' && data[19] > ' ': // dBase II
		first, step, sizeAt, decimalsAt = 8, 16, 12, 15
		h = dBaseHeader{size: 521, recordSize: int(le.Uint16(data[6:])), count: int64(le.Uint16(data[1:]))}
	case data[0]&7 == 4: // dBase 7
		first, step, nameSize, sizeAt, decimalsAt = 68, 48, 32, 33, 34
	}
	total := 1 // for the mark of a deleted record
	for at := first; at+step <= min(h.size, len(data)) && data[at] != '\r'; at += step {
		d := data[at:][:step]
		name, _, _ := bytes.Cut(d[:nameSize], []byte{0})
		if d[nameSize] <= ' ' || d[sizeAt] == 0 && d[decimalsAt] == 0 {
			return h, false
		}
		f := dBaseField{string(name), d[nameSize], int(d[sizeAt]), int(d[decimalsAt])}
		if f.kind == 'C' && h.recordSize > 255 && f.decimals > 0 { // Clipper keeps the high byte there
			f.size, f.decimals = f.size+f.decimals<<8, 0
		}
		h.fields = append(h.fields, f)
		total += f.size
	}
	return h, len(h.fields) > 0 && total == h.recordSize && h.size <= len(data)
}

// SetCount changes the number of records that a header states, and reports whether it is
// one that states it, as those of dBase do.
func SetCount(header []byte, count int64) bool {
	h, ok := readDBaseHeader(header)
	switch {
	case !ok || h.size == 521 && header[0] == 0x02 && count > math.MaxUint16:
		return false
	case h.size == 521 && header[0] == 0x02:
		binary.LittleEndian.PutUint16(header[1:], uint16(count))
	default:
		binary.LittleEndian.PutUint32(header[4:], uint32(count))
	}
	return true
}

// dBase returns nil for any other file.
func (f file) dBase() *Result {
	h, ok := readDBaseHeader(f.data)
	if !ok {
		return nil
	}
	r := &Result{Offset: int64(h.size), Count: h.count, Confidence: 0.98, Stated: true}
	r.Reason = fmt.Sprintf("a dBase table of %s of %d bytes", problem.Count(h.count, "record"), h.recordSize)
	r.Charset = h.charset()
	f.checkCount(h, r)
	fields := []record.Field{{Name: "deleted", Type: record.Padded, Size: 1}}
	taken := map[string]bool{"deleted": true}
	for i, stated := range h.fields {
		field := stated.field(f.data[0])
		field.Name = stated.plainName(r.Charset)
		for field.Name == "" || taken[csvrow.Key(field.Name)] {
			field.Name = cmp.Or(field.Name, "field") + "_" + strconv.Itoa(i+1)
		}
		taken[csvrow.Key(field.Name)] = true
		if field.Type.NeedsByteOrder() {
			r.Order = binary.LittleEndian
		}
		fields = append(fields, field)
	}
	if r.Layout = newLayout(r.settings(true), fields); r.Layout == nil {
		return nil
	}
	if strings.IndexByte(foreignDrivers, h.codePage) >= 0 && !sniff.IsASCII(r.Text(f.data)) {
		r.Confidence = foreignConfidence
		r.Reason += fmt.Sprintf(", in the charset of the language driver 0x%02X, which is not read", h.codePage)
	}
	return r
}

// foreignConfidence is that in a table whose fields are right, and whose text is not.
const foreignConfidence = 0.6

// checkCount notes in r where the size of the file disagrees with the count in its header.
func (f file) checkCount(h dBaseHeader, r *Result) {
	room := (f.size - r.Offset) / int64(h.recordSize)
	end := r.Offset + h.count*int64(h.recordSize)
	onlyFillerFollows := f.isWhole() && room > h.count && sniff.IsFiller(f.data[end:])
	if f.size < 0 || room == h.count || onlyFillerFollows {
		return
	}
	r.Warning = fmt.Sprintf("its header counts %s, but the file holds %d", problem.Count(h.count, "record"), room)
	if room < h.count {
		r.Count = room
		r.Reason += fmt.Sprintf(", of which the file holds %d", room)
		r.Warning += "; it may be cut"
		return
	}
	r.Reason += fmt.Sprintf(", in a file that holds %d", room)
	r.Warning += fmt.Sprintf("; the others are not converted, unless you put count %d into its layout", room)
}

func (f dBaseField) field(version byte) record.Field {
	field := record.Field{Type: record.Bytes, Size: f.size, Decimals: 1}
	switch {
	case f.kind == 'C' || f.kind == 'L':
		field.Type, field.Decimals = record.Padded, 0
	case (f.kind == 'N' || f.kind == 'F' || f.kind == 'M' && f.size == 10) && f.size <= 32 && f.decimals <= 10:
		field.Type, field.Decimals = record.Digits, f.decimals
	case f.kind == 'N' || f.kind == 'F':
		field.Type, field.Decimals = record.Padded, 0
	case f.kind == 'D' && f.size == 8:
		field.Type, field.Decimals = record.YMD, 0
	case version&7 == 4: // its binary numbers are stored to sort as bytes
	case (f.kind == 'I' || f.kind == 'M') && f.size == 4:
		field.Type, field.Decimals = record.Long, 0
	case f.kind == 'B' && f.size == 8:
		field.Type, field.Decimals = record.Float64, 0
	}
	return field
}

// plainName returns the name as one word of a layout.
func (f dBaseField) plainName(c *charset.Charset) string {
	name := []byte(f.name)
	if !utf8.Valid(name) {
		name, _ = transcode.New(cmp.Or(c, charset.CP437), charset.UTF8).Append(nil, name)
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) || r == '\\' || r == '(' || r == utf8.RuneError {
			return '_'
		}
		return r
	}, strings.TrimSpace(string(name)))
}
