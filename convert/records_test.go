package convert

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

func TestRecords(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("l", []byte("Name counted 4\nsum cell 2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	const rs, disk = "records:layout=l,order=big", "\x02-\x84\x00\xfb\x1e" + "\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x01"
	const csv, jsonl = "Name,sum\n'-ä,-12.50\n,\n,0.01\n", `{"Name":"-ä","sum":-12.50}` + "\n{}\n" + `{"Name":"","sum":0.01}` + "\n"
	checkConversions(t, Stop, []conversion{
		{name: "to csv", from: rs, to: "csv", in: disk, out: csv},
		{name: "to jsonl", from: rs, to: "jsonl", in: disk, out: jsonl},
		{name: "from csv", from: "csv", to: rs, in: csv, out: disk},
		{name: "from jsonl", from: "jsonl", to: rs, in: jsonl, out: disk},
		{name: "from a spreadsheet", from: "csv", to: rs, in: "\uFEFFSUM;name\r\n-12,5;-ä\r\n; \r\n\r\n,01\r\n", out: disk},
		{name: "from a program", from: "jsonl", to: rs, in: `{"sum":-1.25e1,"name":"-ä"}` + "\n" + `{"name":null,"sum":null}` + "\n" + `{"name":"","sum":"0.01"}`, out: disk},
		{name: "blocks", from: rs + ",block=14,fill=32", to: "csv", in: "\x03abc\x00\x01\x03def\x00\x02  \x03ghi\x00\x03", out: "Name,sum\nabc,0.01\ndef,0.02\nghi,0.03\n"},
		{name: "blocks back", from: "csv", to: rs + ",block=8,offset=3", in: "name,sum\nabc,0.01\n", out: "\x00\x00\x00\x00\x00\x00\x00\x00\x03abc\x00\x01\x00\x00"},
		{"formatted", rs, "csv", strings.Repeat("\xe5", 6) + "      ", "Name,sum\n,\n,\n", WarnUnused, "unused=0xE5"},
		{"formatted back", "csv", rs + ",unused=0xE5", "name,sum\n,\n", strings.Repeat("\xe5", 6), "", ""},
		{"stale", rs, "jsonl", "\x01axy\x00\x00", `{"Name":"a","sum":0.00}` + "\n", WarnPadding, `"xy"`},
		{"bad count", rs, "jsonl", "\x04abc\x00\x00", "", ErrTooLong, "offset 0 (0x0), record 1: field Name: count is 4"},
		{"cut", rs, "jsonl", "\x01a", "", ErrTruncated, "takes 6 bytes"},
		{"out of range", "csv", rs, "name,sum\na,327.68\n", "", ErrOutOfRange, `line 2: column sum: "327.68" is out of range: cell holds -327.68 to 327.67`},
		{"too long", "csv", rs, "name,sum\nabcd,1\n", "", ErrTooLong, "line 2: column Name: "},
		{"a title", "csv", rs, "Sums of 1988;\nname;sum\nabc;0\n", "\x03abc\x00\x00", WarnTitle, "Sums of 1988"},
		{"sorted with its header", "csv", rs, ",\nAnnabelle,2\nname,sum\n", "", ErrSyntax, `line 2: "Annabelle,2" could be data`},
		{"no column", "csv", rs, "name,summ\n", "", ErrSyntax, `"sum"`},
		{"no key", "jsonl", rs, `{"name":"a"}`, "", ErrSyntax, `"sum"`},
	})
	checkConversions(t, Replace, []conversion{
		{"a string is cut", "csv", rs, "name,sum\nabcd,0\n", "\x03abc\x00\x00", ErrTooLong, ""},
		{"a number is not", "csv", rs, "name,sum\nabcd,999\n", "", ErrOutOfRange, ""},
	})
}

func TestBlocksAsStrings(t *testing.T) {
	const blocks = "blocks:cols=3,rows=2"
	checkConversions(t, Stop, []conversion{
		{name: "to lines", from: blocks, to: "lines", in: " a    ", out: " a\n\n"},
		{name: "from lines", from: "lines", to: blocks, in: "a \nb\nc", out: "a  b  c     "},
		{name: "between machines", from: blocks + ",charset=st", to: blocks + ",charset=437", in: "\x9e  \x1a", out: "\xe1  \x1a"},
		{"short", blocks, "jsonl", "abcd", `{"offset":0,"text":"abc"}` + "\n" + `{"offset":3,"text":"d"}` + "\n", ErrTruncated, "4 of 6 bytes"},
		{"no machine", blocks, "lines", "      \x9e     ", "\n\n", ErrCharset, "screen 1, line 1: 0x9E"},
		{"no machine for screens", blocks, "screens", "   \x9e  ", "", ErrCharset, "offset 3 (0x3): screen 0, line 2: 0x9E"},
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
	if l.Unused(data) || sniff.AllOf(data, ctrlZ) {
		clear(data)
	}
	return data
}

func TestRandomLayoutsRoundTrip(t *testing.T) {
	types := []string{"counted 5", "counted 1", "zstring 4", "padded 3", "byte", "cell 3", "ucell", "double 2", "udouble", "long 10", "ulong", "bytes 2"}
	seeded(t, func(t *rapid.T) {
		text := rapid.SampledFrom([]string{"", "skip 2\n"}).Draw(t, "skip")
		for i, kind := range rapid.SliceOfN(rapid.SampledFrom(types), 1, 5).Draw(t, "types") {
			text += fmt.Sprintf("%s%d %s\n", rapid.SampledFrom([]string{"f", "-F", "a,\"ä"}).Draw(t, "name"), i, kind)
		}
		l, err := record.ParseLayout(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		rs := spec(t, "records:layout=given").WithLayout(l).On(rapid.SampledFrom([]Machine{DOS, Atari}).Draw(t, "machine"))
		var disk []byte
		for range rapid.IntRange(0, 4).Draw(t, "records") {
			disk = append(disk, drawRecord(t, l)...)
		}
		for _, name := range []string{"csv", "csv:sep=semicolon,bom", "jsonl"} {
			there := run(rs, spec(t, name), bytes.NewReader(disk), Stop)
			if back := run(spec(t, name), rs, strings.NewReader(there.out), Stop); back.out != string(disk) || there.err != nil || back.err != nil {
				t.Fatalf("%q through %q became %q (%v, %v)", disk, there.out, back.out, there.err, back.err)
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
		rs := spec(t, "records:layout=given,block=32").WithLayout(l).On(Atari)
		if err := Inspect(bytes.NewReader(in), rs, func(Part) error { return nil }); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"csv", "jsonl"} {
			rows := spec(t, name)
			for _, text := range []string{string(in), run(rs, rows, bytes.NewReader(in), Replace).out} {
				disk := run(rows, rs, strings.NewReader(text), Replace).out
				if back := run(rows, rs, strings.NewReader(run(rs, rows, strings.NewReader(disk), Stop).out), Stop); back.out != disk {
					t.Fatalf("%q became %q, %v", disk, back.out, back.err)
				}
			}
		}
	})
}
