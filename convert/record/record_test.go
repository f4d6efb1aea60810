package record

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/problem"
)

func layout(t *testing.T, text string) *Layout {
	l, err := ParseLayout(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// Layouts like this must read the same in every release.
func TestLayout(t *testing.T) {
	l := layout(t, "\uFEFF\\ title\r\n\r\nName ( a b ) COUNTED $1F \\ note\r\n\tskip 0x2\r\nskip\u00A0byte\r\nspare skip 1\r\nsum double 2")
	var fields []string
	for _, f := range l.Fields() {
		fields = append(fields, fmt.Sprintf("{%s %s %d %d %d}", f.Name, f.Type, f.Offset, f.Size, f.Decimals))
	}
	if got, want := fmt.Sprint(l.Size(), fields), "39 [{Name counted 0 31 0} { skip 31 2 0} {skip byte 33 1 0} { skip 34 1 0} {sum double 35 4 2}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRepeatsAndSettings(t *testing.T) {
	l := layout(t, "offset $10\ncount cell times 2\norder BIG\ncrew times 2\n name padded 3\n skip 1\n tool times 1\n  n byte\n end\nend\nend byte")
	want := "offset 16\norder big\ncount.1 cell\ncount.2 cell\ncrew.1.name padded 3\nskip 1\ncrew.1.tool.1.n byte\n" +
		"crew.2.name padded 3\nskip 1\ncrew.2.tool.1.n byte\nend byte\n"
	if l.String() != want || l.Size() != 15 {
		t.Errorf("got %d bytes of\n%s", l.Size(), l)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for line, want := range map[string]string{
		"b": "no type", "b complex": "not a type", "b padded": "needs its size", "b counted 0": "from 1", "b cell 19": "decimals",
		"b padded 2.": "not", "b cell 1 2": "too many", "A cell": "already", "skip": "needs its size",
		"b bytes 1048576": "limit", "g times 2": "no end", "end": "no group", "b byte times 4001": "limit", "order middle": "little", "b flag 3": "1, 2 or 4", "\x1bb cell": "control", "\xe4 cell": "Windows-1252", "b\x00 \x00c\x00": "UTF-16",
	} {
		if _, err := ParseLayout(strings.NewReader("a byte\n" + line)); err == nil || !strings.HasPrefix(err.Error(), "line 2: ") || !strings.Contains(problem.Explain(err), want) {
			t.Errorf("%q: got %v, want %q", line, err, want)
		}
	}
}

func TestValuesOnDisk(t *testing.T) {
	for _, c := range []struct{ field, text, atari, dos string }{
		{"double", "305419896", "\x12\x34\x56\x78", "\x34\x12\x78\x56"},
		{"long", "305419896", "\x12\x34\x56\x78", "\x78\x56\x34\x12"},
		{"double 2", "-0.02", "\xff\xff\xff\xfe", "\xff\xff\xfe\xff"},
		{"udouble", "65538", "\x00\x01\x00\x02", "\x01\x00\x02\x00"}, // 2! stores the high cell first
		{"udouble 10", "0.4294967295", "\xff\xff\xff\xff", "\xff\xff\xff\xff"},
		{"cell", "-32768", "\x80\x00", "\x00\x80"},
		{"ucell 3", "32.768", "\x80\x00", "\x00\x80"},
		{"byte 1", "25.5", "\xff", "\xff"},
		{"bytes 2", "00ff", "\x00\xff", "\x00\xff"},
		{"counted 3", "ä", "\x01\x84\x00", "\x01\x84\x00"},
		{"zstring 3", "ab", "ab\x00", "ab\x00"},
		{"padded 3", " a", " a ", " a "},
		{"zpadded 2", "ab", "ab", "ab"},
		{"sbyte", "-2", "\xfe", "\xfe"},
		{"flag 2", "true", "\xff\xff", "\xff\xff"},
		{"flag 2", "1", "\x00\x01", "\x01\x00"},
		{"boolean", "true", "\x01", "\x01"},
		{"digits 7 2", "-12.50", " -12.50", " -12.50"},
		{"digits 3", "", "   ", "   "},
		{"digits 2", "#2a2a", "**", "**"},
		{"zdigits 4", "-12", "-012", "-012"},
		{"bcd 3 2", "19.88", "\x00\x19\x88", "\x00\x19\x88"},
		{"real48", "100", "\x87\x00\x00\x00\x00\x48", "\x87\x00\x00\x00\x00\x48"},
		{"real48", "-0.1", "\x7d\xcd\xcc\xcc\xcc\xcc", "\x7d\xcd\xcc\xcc\xcc\xcc"},
		{"mbf32", "100", "\x00\x00\x48\x87", "\x00\x00\x48\x87"},
		{"mbf64", "-0.5", "\x00\x00\x00\x00\x00\x00\x80\x80", "\x00\x00\x00\x00\x00\x00\x80\x80"},
		{"float32", "0.1", "\x3d\xcc\xcc\xcd", "\xcd\xcc\xcc\x3d"},
		{"float64", "1e+100", "\x54\xb2\x49\xad\x25\x94\xc3\x7d", "\x7d\xc3\x94\x25\xad\x49\xb2\x54"},
		{"date", "1988-12-25", "\x11\x99", "\x99\x11"},
		{"time", "13:45:58", "\x6d\xbd", "\xbd\x6d"},
		{"ymd", "1988-12-25", "19881225", "19881225"},
		{"bytes 3 1", "00 01 02", "\x00\x01\x02", "\x00\x01\x02"},
	} {
		f := layout(t, "x "+c.field).Fields()[0]
		for order, disk := range map[binary.ByteOrder]string{binary.BigEndian: c.atari, binary.LittleEndian: c.dos} {
			codec, record := NewCodec(nil, order), make([]byte, f.Size)
			if got, err := codec.AppendValue(nil, []byte(disk), f); string(got) != c.text || err != nil {
				t.Errorf("%s: read %q, %v", c.field, got, err)
			}
			if err := codec.SetValue(record, f, []byte(c.text)); string(record) != disk || err != nil {
				t.Errorf("%s: wrote %q, %v", c.field, record, err)
			}
		}
	}
}

func TestNumbersAsSpreadsheetsWriteThem(t *testing.T) {
	f := Field{Type: Double, Decimals: 2}
	for text, want := range map[string]int64{
		"12,5": 1250, " +12.50 ": 1250, "−.5": -50, "7": 700, "1.234,56": 123456, "1,234.56": 123456, "1 234,5": 123450,
		"1,234,567": 123456700, "0,120": 12, "1234.500": 123450, "-21474836.48": -2147483648,
	} {
		if got, err := parseDecimal(text, &f, math.MinInt32, math.MaxInt32); got != want || err != nil {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"1,234": "thousands", "1.000": "thousands", "0.123": "decimals", "21474836.48": "out of range", "": "not a number",
		"1E5": "plain", "12 €": "plain", "1,23,4": "plain", "--1": "plain", ".": "plain",
	} {
		if got, err := parseDecimal(text, &f, math.MinInt32, math.MaxInt32); err == nil || !strings.Contains(err.Message, want) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}

func FuzzLayout(f *testing.F) {
	f.Add("a counted 3\nb cell 2 \\ c\nskip $2", "1,5")
	f.Add("order big\nregion a records:offset=1k+2\nn ucell\nt counted 9 mask=0x1F fill=1\nu zstring at=n end=26 file=.x", "a")
	f.Add("d date since=1900\ne days 4 since=1978-01-01\nh hibit 3\nv hibit", "1988-12-25")
	f.Fuzz(func(t *testing.T, text, value string) {
		l, err := ParseLayout(strings.NewReader(text))
		if err != nil {
			return
		}
		if again := layout(t, l.String()); fmt.Sprint(again.fields) != fmt.Sprint(l.fields) || again.String() != l.String() {
			t.Errorf("%q prints as %q", text, l)
		}
		codec, record := NewCodec(nil, nil), make([]byte, l.Size())
		for _, field := range l.Fields() {
			if codec.SetValue(record, field, []byte(value)) != nil {
				continue
			}
			before := string(record)
			shown, err := codec.AppendValue(nil, record, field)
			if err != nil || codec.SetValue(record, field, shown) != nil || string(record) != before {
				t.Errorf("%+v: %q reads as %q, %v", field, value, shown, err)
			}
		}
	})
}
