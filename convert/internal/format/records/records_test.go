package records_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

func TestRecords(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("l", []byte("Name counted 4\nsum cell 2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	const rs, disk = "records:layout=l,order=big", "\x02-\x84\x00\xfb\x1e" + "\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x01"
	const csv, jsonl = "Name,sum\n'-ä,-12.50\n,\n,0.01\n", `{"Name":"-ä","sum":-12.50}` + "\n{}\n" + `{"Name":"","sum":0.01}` + "\n"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "to csv", From: rs, To: "csv", In: disk, Out: csv},
		{Name: "to jsonl", From: rs, To: "jsonl", In: disk, Out: jsonl},
		{Name: "from csv", From: "csv", To: rs, In: csv, Out: disk},
		{Name: "from jsonl", From: "jsonl", To: rs, In: jsonl, Out: disk},
		{Name: "from a spreadsheet", From: "csv", To: rs, In: "\uFEFFSUM;name\r\n-12,5;-ä\r\n; \r\n\r\n,01\r\n", Out: disk},
		{Name: "from a program", From: "jsonl", To: rs, In: `{"sum":-1.25e1,"name":"-ä"}` + "\n" + `{"name":null,"sum":null}` + "\n" + `{"name":"","sum":"0.01"}`, Out: disk},
		{Name: "blocks", From: rs + ",block=14,fill=32", To: "csv", In: "\x03abc\x00\x01\x03def\x00\x02  \x03ghi\x00\x03", Out: "Name,sum\nabc,0.01\ndef,0.02\nghi,0.03\n"},
		{Name: "blocks back", From: "csv", To: rs + ",block=8,offset=3", In: "name,sum\nabc,0.01\n", Out: "\x00\x00\x00\x00\x00\x00\x00\x00\x03abc\x00\x01\x00\x00"},
		{Name: "formatted", From: rs, To: "csv", In: strings.Repeat("\xe5", 6) + "      ", Out: "Name,sum\n,\n,\n", Code: convert.WarnUnused, Says: "unused=0xE5"},
		{Name: "formatted back", From: "csv", To: rs + ",unused=0xE5", In: "name,sum\n,\n", Out: strings.Repeat("\xe5", 6)},
		{Name: "stale", From: rs, To: "jsonl", In: "\x01axy\x00\x00", Out: `{"Name":"a","sum":0.00}` + "\n", Code: convert.WarnPadding, Says: `"xy"`},
		{Name: "bad count", From: rs, To: "jsonl", In: "\x04abc\x00\x00", Code: convert.ErrTooLong, Says: "offset 0 (0x0), record 1: field Name: count is 4"},
		{Name: "cut", From: rs, To: "jsonl", In: "\x01a", Code: convert.ErrTruncated, Says: "takes 6 bytes"},
		{Name: "out of range", From: "csv", To: rs, In: "name,sum\na,327.68\n", Code: convert.ErrOutOfRange, Says: `line 2: column sum: "327.68" is out of range: cell holds -327.68 to 327.67`},
		{Name: "too long", From: "csv", To: rs, In: "name,sum\nabcd,1\n", Code: convert.ErrTooLong, Says: "line 2: column Name: "},
		{Name: "a title", From: "csv", To: rs, In: "Sums of 1988;\nname;sum\nabc;0\n", Out: "\x03abc\x00\x00", Code: convert.WarnTitle, Says: "Sums of 1988"},
		{Name: "sorted with its header", From: "csv", To: rs, In: ",\nAnnabelle,2\nname,sum\n", Code: convert.ErrSyntax, Says: `line 2: "Annabelle,2" could be data`},
		{Name: "no column", From: "csv", To: rs, In: "name,summ\n", Code: convert.ErrSyntax, Says: `"sum"`},
		{Name: "no key", From: "jsonl", To: rs, In: `{"name":"a"}`, Code: convert.ErrSyntax, Says: `"sum"`},
	})
	formattest.Check(t, convert.Replace, []formattest.Case{
		{Name: "a string is cut", From: "csv", To: rs, In: "name,sum\nabcd,0\n", Out: "\x03abc\x00\x00", Code: convert.ErrTooLong},
		{Name: "a number is not", From: "csv", To: rs, In: "name,sum\nabcd,999\n", Code: convert.ErrOutOfRange},
	})
}

func drawRecord(t *rapid.T, l *record.Layout) (data []byte) {
	if rapid.IntRange(0, 9).Draw(t, "unused") == 0 {
		return make([]byte, l.Size())
	}
	for _, f := range l.Fields() {
		slot := rapid.SliceOfN(rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte(" \r\n\"';=-"))), f.Size, f.Size).Draw(t, "bytes")
		n := rapid.IntRange(0, f.Size-1).Draw(t, "length")
		switch f.Type {
		case record.Counted:
			slot[0] = byte(n)
			clear(slot[1+n:])
		case record.ZString:
			clear(slot[min(n, bytes.IndexByte(append(slot, 0), 0)):])
		case record.Skip:
			clear(slot)
		}
		data = append(data, slot...)
	}
	if l.Unused(data) || sniff.AllOf(data, 0x1A) {
		clear(data)
	}
	return data
}

func TestRandomLayoutsRoundTrip(t *testing.T) {
	types := []string{"counted 5", "counted 1", "zstring 4", "padded 3", "byte", "cell 3", "ucell", "double 2", "udouble", "long 10", "ulong", "bytes 2"}
	formattest.Seeded(t, func(t *rapid.T) {
		text := rapid.SampledFrom([]string{"", "skip 2\n"}).Draw(t, "skip")
		for i, kind := range rapid.SliceOfN(rapid.SampledFrom(types), 1, 5).Draw(t, "types") {
			text += fmt.Sprintf("%s%d %s\n", rapid.SampledFrom([]string{"f", "-F", "a,\"ä"}).Draw(t, "name"), i, kind)
		}
		l, err := record.ParseLayout(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		rs := formattest.Spec(t, "records:layout=given").WithLayout(l).On(rapid.SampledFrom([]convert.Machine{convert.DOS, convert.Atari}).Draw(t, "machine"))
		var disk []byte
		for range rapid.IntRange(0, 4).Draw(t, "records") {
			disk = append(disk, drawRecord(t, l)...)
		}
		for _, name := range []string{"csv", "csv:sep=semicolon,bom", "jsonl"} {
			there := formattest.Run(rs, formattest.Spec(t, name), bytes.NewReader(disk), convert.Stop)
			if back := formattest.Run(formattest.Spec(t, name), rs, strings.NewReader(there.Out), convert.Stop); back.Out != string(disk) || there.Err != nil || back.Err != nil {
				t.Fatalf("%q through %q became %q (%v, %v)", disk, there.Out, back.Out, there.Err, back.Err)
			}
		}
	})
}

func FuzzRecords(f *testing.F) {
	l, _ := record.ParseLayout(strings.NewReader("a counted 3\nb zstring 2\nc cell 3\nd bytes 1\ne padded 2"))
	f.Add([]byte("a,b,c,d,e\nx,y,1.5,00,z\n,,,,\n"))
	f.Add([]byte(`{"a":"x","b":"","c":1e-3,"d":"ff","e":"z"}`))
	f.Add([]byte("\x01a\x00b\x00\x00\x01\xffc "))
	f.Fuzz(func(t *testing.T, in []byte) {
		rs := formattest.Spec(t, "records:layout=given,block=32").WithLayout(l).On(convert.Atari)
		if err := convert.Inspect(bytes.NewReader(in), rs, func(convert.Part) error { return nil }); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"csv", "jsonl"} {
			rows := formattest.Spec(t, name)
			for _, text := range []string{string(in), formattest.Run(rs, rows, bytes.NewReader(in), convert.Replace).Out} {
				disk := formattest.Run(rows, rs, strings.NewReader(text), convert.Replace).Out
				if back := formattest.Run(rows, rs, strings.NewReader(formattest.Run(rs, rows, strings.NewReader(disk), convert.Stop).Out), convert.Stop); back.Out != disk {
					t.Fatalf("%q became %q, %v", disk, back.Out, back.Err)
				}
			}
		}
	})
}
