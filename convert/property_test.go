package convert

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/xchar/charset"
)

// seeded checks a property with a fixed seed, unless -rapid.seed gives one.
func seeded(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := errors.Join(seed.Set("1983"), flag.Set("rapid.checks", "1000")); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

func drawSpec(t *rapid.T) Spec {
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
	return spec(t, name+":charset="+c.String()+options+pick("", ",offset=3"))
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
	seeded(t, func(t *rapid.T) {
		legacy := drawSpec(t)
		var disk bytes.Buffer
		w, _ := NewWriter(&disk, legacy)
		var want []string
		for i, n := 0, rapid.IntRange(0, 6).Draw(t, "strings"); i < n; i++ {
			text := drawText(t, legacy.charset)
			if legacy.format.Name == "padded" {
				text = bytes.TrimRight(text, string(rune(legacy.fill)))
			}
			if w.Write(String{Text: text}) == nil {
				want = append(want, string(text))
			}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		r, _ := NewReader(bytes.NewReader(disk.Bytes()), legacy)
		for _, text := range want {
			if s, err := r.Read(); string(s.Text) != text || err != nil {
				t.Fatalf("%s: read %q, %v; want %q", legacy, s.Text, err, text)
			}
		}
		if s, err := r.Read(); err != io.EOF {
			t.Fatalf("%s: read %q, %v after the last string", legacy, s.Text, err)
		}
		for _, name := range []string{"jsonl", "csv", "csv:sep=tab,bom,raw", "lines:pictures"} {
			there := run(legacy, spec(t, name), bytes.NewReader(disk.Bytes()), Stop)
			back := run(spec(t, name), legacy, strings.NewReader(there.out), Stop)
			if back.out != disk.String() || there.err != nil || back.err != nil {
				t.Fatalf("%s through %s: %q became %q (%v, %v)", legacy, name, &disk, back.out, there.err, back.err)
			}
		}
	})
}

// plainly converts a string at a time, with no fast path and one worker.
func plainly(from, to Spec, in []byte, policy Policy) (r result) {
	var out bytes.Buffer
	tell := func(e *Error) { r.messages, r.codes = append(r.messages, e.Error()), append(r.codes, e.Code) }
	c, _ := NewConverter(&out, from, to, Options{policy, tell, tell, tell})
	src := c.open(bytes.NewReader(in))
	src.(*stream).run = func(_ *batch, _ int64, pos, _, _ int) int { return pos }
	c.sink.serial = true
	w := worker{Converter: c}
	for b := (batch{}); b.err == nil && r.err == nil; {
		b.reset()
		src.next(&b)
		if r.err = w.work(&b, always); r.err == nil && b.err != io.EOF {
			r.err = b.err
		}
	}
	if r.err == nil {
		r.err = c.Close()
	}
	r.out, r.stats = out.String(), c.stats
	return r
}

func TestFastPathsEqualThePlainOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 83))
	froms := []string{"counted:charset=atarist", "counted", "counted:align=2,charset=cp437", "zstring:charset=cp437", "lines"}
	tos := []string{"lines", "jsonl", "csv", "counted:charset=cp437", "zstring:slot=64,charset=atarist"}
	for i := range 150 {
		from, to := spec(t, froms[i%5]), spec(t, tos[i/5%5])
		var file bytes.Buffer
		w, _ := NewWriter(&file, from)
		count := 400
		if i%29 == 0 {
			count = 60000 // enough for several workers
		}
		for range count {
			_ = w.Write(String{Text: []byte(strings.Repeat("ä-x, ", 13)[:6*rng.IntN(12)] + strings.Repeat("y", 250*(rng.IntN(2000)/1999)))})
		}
		_ = w.Close()
		in := file.Bytes()
		for range rng.IntN(3) {
			in[rng.IntN(len(in))] = "\x9e\n\r\x00\xff\""[rng.IntN(6)]
		}
		policy := Policy(rng.IntN(3))
		if got, want := run(from, to, bytes.NewReader(in), policy), plainly(from, to, in, policy); !reflect.DeepEqual(got, want) {
			t.Fatalf("case %d, %s to %s: got %d bytes, %+v, %v; want %d bytes, %+v, %v", i, from, to, len(got.out), got.stats, got.err, len(want.out), want.stats, want.err)
		}
	}
}

func TestOffsetsPrintAsStrconvDoes(t *testing.T) {
	for i := range int64(10000) {
		for _, n := range []int64{-i, 1e7 - 5000 + i, 1e8 + i*10001, 1e9 - 5000 + i, i * i * i * i * 911} {
			if got := appendOffset(nil, n); string(got) != fmt.Sprint(n) {
				t.Fatalf("%d prints as %s", n, got)
			}
		}
	}
}

func TestNoAllocationForEachString(t *testing.T) {
	in := bytes.Repeat([]byte("\x05Gr\x94\x9ee"), 100_000)
	from := spec(t, "counted").On(Atari)
	for _, name := range []string{"lines", "jsonl", "csv", "zstring:align=2"} {
		to := spec(t, name).On(DOS)
		if n := testing.AllocsPerRun(1, func() {
			r, _ := NewReader(bytes.NewReader(in), from)
			w, _ := NewWriter(io.Discard, to)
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
		s := spec(t, fuzzSpecs[int(which)%len(fuzzSpecs)]).On(Atari)
		report, err := Validate(bytes.NewReader(in), s, nil)
		strs := spec(t, "counted:width=4,order=big,nul,charset=utf-8")
		first := run(s, strs, bytes.NewReader(in), Stop)
		if err != nil || (report.Errors > 0) != (first.err != nil) {
			t.Fatalf("%s: validate gives %+v, %v, but convert %v", s, report, err, first.err)
		}
		run(s, spec(t, "lines"), bytes.NewReader(in), Replace)
		if written := run(strs, s, strings.NewReader(first.out), Stop); first.err == nil && written.err == nil {
			if again := run(s, strs, strings.NewReader(written.out), Stop); again.out != first.out && !bytes.Contains(in, []byte{ctrlZ}) {
				t.Fatalf("%s: read %q, then %q (%v)", s, first.out, again.out, again.err)
			}
		}
		var shown []byte
		err = Inspect(bytes.NewReader(in), s, func(p Part) error {
			if p.Err == nil && !bytes.Equal(p.Bytes, in[p.Offset:][:len(p.Bytes)]) {
				return fmt.Errorf("%+v is not in the file", p)
			}
			shown = append(shown, p.Bytes...)
			return nil
		})
		if s.format.Legacy && (err != nil || s.format.Name != "pairs" && !bytes.Equal(shown, in)) {
			t.Fatalf("%s: inspect shows %q, %v", s, shown, err)
		}
	})
}
