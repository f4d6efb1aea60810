package convert_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/xchar/charset"
)

func drawSpec(t *rapid.T) convert.Spec {
	pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "option") }
	gaps := func() string {
		return pick("", ",align=2", ",align=5") + pick("", ",slot=300") + pick("", ",fill=0xE5") + pick("", ",until-empty")
	}
	var options string
	name := pick("counted", "zstring", "padded", "pairs", "text")
	switch name {
	case "counted":
		options = pick("", ",width=2", ",width=4") + pick("", ",nul") + pick(",order=big", ",order=little") + gaps()
	case "zstring":
		options = pick("", ",end=0x24") + gaps()
	case "padded":
		options = ",slot=260" + pick("", ",fill=0")
	case "pairs":
		options = pick("", ",cell=4") + pick("", ",first=len") + pick("", ",base=256") + pick(",order=big", ",order=little")
	case "text":
		options = pick("", ",eol=lf", ",eol=cr") + pick("", ",eof")
	}
	c := rapid.SampledFrom(charset.All()).Draw(t, "charset")
	return formattest.Spec(t, name+":charset="+c.String()+options+pick("", ",offset=3"))
}

// drawText returns characters of c, with many of those that formats treat specially.
func drawText(t *rapid.T, c *charset.Charset) []byte {
	bytesOf := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte("\x00\r\n\t\x1a \"',;=\\a")))
	raw := rapid.OneOf(rapid.SliceOfN(bytesOf, 0, 30), rapid.SliceOfN(bytesOf, 255, 255)).Draw(t, "text")
	var text []byte
	for _, b := range raw {
		if r, ok := c.DecodeByte(b); ok {
			text = append(text, string(r)...)
		} else if c == charset.UTF8 && len(raw) < 60 {
			text = append(text, []string{"\uFEFF", "\uFFFD", "a\u0308", "😀"}[b%4]...)
		}
	}
	return text
}

func TestRoundTripThroughModernFormats(t *testing.T) {
	t.Parallel()
	formattest.Seeded(t, func(t *rapid.T) {
		legacy := drawSpec(t)
		var disk bytes.Buffer
		w, _ := convert.NewWriter(&disk, legacy)
		var want []string
		for i, n := 0, rapid.IntRange(0, 6).Draw(t, "strings"); i < n; i++ {
			text := drawText(t, legacy.Charset())
			if legacy.Format().Name == "padded" {
				fill, _ := legacy.Option("fill")
				text = bytes.TrimRight(text, map[string]string{"0x20": " ", "0x00": "\x00"}[fill])
			}
			if w.Write(convert.String{Text: text}) == nil {
				want = append(want, string(text))
			}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		r, _ := convert.NewReader(bytes.NewReader(disk.Bytes()), legacy)
		for _, text := range want {
			if s, err := r.Read(); string(s.Text) != text || err != nil {
				t.Fatalf("%s: read %q, %v; want %q", legacy, s.Text, err, text)
			}
		}
		if s, err := r.Read(); err != io.EOF {
			t.Fatalf("%s: read %q, %v after the last string", legacy, s.Text, err)
		}
		for _, name := range []string{"jsonl", "csv", "csv:sep=tab,bom,raw", "lines:pictures"} {
			there := formattest.Run(legacy, formattest.Spec(t, name), bytes.NewReader(disk.Bytes()), convert.Stop)
			back := formattest.Run(formattest.Spec(t, name), legacy, strings.NewReader(there.Out), convert.Stop)
			if back.Out != disk.String() || there.Err != nil || back.Err != nil {
				t.Fatalf("%s through %s: %q became %q (%v, %v)", legacy, name, &disk, back.Out, there.Err, back.Err)
			}
		}
	})
}

func TestNoAllocationForEachString(t *testing.T) {
	in := bytes.Repeat([]byte("\x05Gr\x94\x9ee"), 100_000)
	from := formattest.Spec(t, "counted").On(convert.Atari)
	for _, name := range []string{"lines", "jsonl", "csv", "zstring:align=2"} {
		to := formattest.Spec(t, name).On(convert.DOS)
		if n := testing.AllocsPerRun(1, func() {
			r, _ := convert.NewReader(bytes.NewReader(in), from)
			w, _ := convert.NewWriter(io.Discard, to)
			for s, err := r.Read(); err == nil; s, err = r.Read() {
				if err := w.Write(s); err != nil {
					t.Fatal(err)
				}
			}
		}); n > 500 {
			t.Errorf("%s: %v allocations for 100000 strings", name, n)
		}
	}
}

var fuzzSpecs = []string{
	"counted", "counted:nul,align=2", "counted:width=4", "counted:slot=5,until-empty", "counted:offset=2,count=3",
	"zstring", "zstring:slot=4,end=0x24", "padded:slot=3", "pairs", "pairs:cell=4,first=len,count=2", "text",
	"counted:nul-counted", "text:until-eof", "wordstar", "1stword",
	"lines", "lines:pictures", "jsonl", "csv",
}

// FuzzFormats holds that what a reader accepts can be written and read again,
// and that Inspect shows every byte.
func FuzzFormats(f *testing.F) {
	for i := range fuzzSpecs {
		f.Add(uint8(i), []byte("\x03a\x9eb\x00\x00\x1a"))
		f.Add(uint8(i), []byte("text;x\r\n\"a\"\"\";1\n{\"text\":\"\\ud83d\\ude00\"}"))
		f.Add(uint8(i), []byte("\x00\x04\x00\x01a"))
	}
	f.Fuzz(func(t *testing.T, which uint8, in []byte) {
		s := formattest.Spec(t, fuzzSpecs[int(which)%len(fuzzSpecs)]).On(convert.Atari)
		report, err := convert.Validate(bytes.NewReader(in), s, nil)
		strs := formattest.Spec(t, "counted:width=4,order=big,nul,charset=utf-8")
		first := formattest.Run(s, strs, bytes.NewReader(in), convert.Stop)
		if err != nil || (report.Errors > 0) != (first.Err != nil) {
			t.Fatalf("%s: validate gives %+v, %v, but convert %v", s, report, err, first.Err)
		}
		formattest.Run(s, formattest.Spec(t, "lines"), bytes.NewReader(in), convert.Replace)
		if written := formattest.Run(strs, s, strings.NewReader(first.Out), convert.Stop); first.Err == nil && written.Err == nil {
			if again := formattest.Run(s, strs, strings.NewReader(written.Out), convert.Stop); again.Out != first.Out && !bytes.Contains(in, []byte{0x1A}) {
				t.Fatalf("%s: read %q, then %q (%v)", s, first.Out, again.Out, again.Err)
			}
		}
		var shown []byte
		err = convert.Inspect(bytes.NewReader(in), s, func(p convert.Part) error {
			if p.Err == nil && !bytes.Equal(p.Bytes, in[p.Offset:][:len(p.Bytes)]) {
				return fmt.Errorf("%+v is not in the file", p)
			}
			shown = append(shown, p.Bytes...)
			return nil
		})
		if s.Format().Legacy && (err != nil || s.Format().Name != "pairs" && !bytes.Equal(shown, in)) {
			t.Fatalf("%s: inspect shows %q, %v", s, shown, err)
		}
	})
}
