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

// codePages holds the charsets that the header can name, from dBase IV on.
var codePages = map[byte]string{
	0x01: "cp437", 0x02: "cp850", 0x03: "windows-1252", 0x04: "macroman", 0x26: "cp866", 0x57: "windows-1252", 0x64: "cp852",
	0x65: "cp866", 0x66: "cp865", 0x67: "cp861", 0x68: "kamenicky", 0x69: "mazovia", 0x6A: "cp737", 0x6B: "cp857",
	0xC8: "windows-1250", 0xC9: "windows-1251", 0xCA: "windows-1254", 0xCB: "windows-1253",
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
	if room := (f.size - r.Offset) / int64(h.recordSize); f.size >= 0 && room < h.count {
		r.Count, r.Reason = room, r.Reason+fmt.Sprintf(", of which the file holds %d", room)
	}
	if name, ok := codePages[h.codePage]; ok {
		r.Charset, _ = charset.Lookup(name)
	}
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
	return r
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
