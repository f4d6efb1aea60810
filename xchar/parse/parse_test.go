package parse

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar/charset"
)

type word func(*Input) []byte

func parse(delim rune) word       { return func(in *Input) []byte { return in.Parse(delim) } }
func parseWord(delim rune) word   { return func(in *Input) []byte { return in.ParseWord(delim) } }
func stringParse(s string) word   { return func(in *Input) []byte { return in.StringParse(s) } }
func name(in *Input) []byte       { s, _ := in.Name(); return s }
func countedWord(delim rune) word { return func(in *Input) []byte { s, _ := in.Word(delim); return s } }

func TestWords(t *testing.T) {
	long := strings.Repeat("x", 300)
	for _, c := range []struct {
		name, source string
		word         word
		want         string
		in           int
	}{
		{"to the delimiter", "1234| more", parse('|'), "1234", 5},
		{"blanks are kept", " 23 45 ^", parse('^'), " 23 45 ", 8},
		{"to the end", "3456", parse('$'), "3456", 4},
		{"at a delimiter", ") x", parse(')'), "", 1},
		{"empty area", "", parse('Z'), "", 0},
		{"no blank after the delimiter", `4567 "DUP`, parse('"'), "4567 ", 6},
		{"a blank is no tab", "a\tb c", parse(' '), "a\tb", 4},
		{"past 255", long, parse(','), long, 300},
		{"an xchar", "α√β", parse('√'), "α", 5},
		{"not inside a character", "∈√x", parse(0x88), "∈√x", 7},
		{"no character", "a\uFFFDb", parse(-1), "a\uFFFDb", 5},
		{"a string", "a-b--c", stringParse("--"), "a-b", 5},
		{"a broken string", "√\x88x", stringParse("\x88"), "√", 4},
		{"a cut string", "√\xe2x", stringParse("\xe2"), "√", 4},
		{"an empty string", "ab", stringParse(""), "ab", 2},
		{"a name", "abcd efg", (*Input).ParseName, "abcd", 5},
		{"white space", " \t\x00abcde\n\nf", (*Input).ParseName, "abcde", 9},
		{"only white space", "    ", (*Input).ParseName, "", 4},
		{"F83 skips", "√√a√√", parseWord('√'), "a", 10},
		{"F83 takes a tab", " a\tb ", parseWord(' '), "a\tb", 5},
		{"WORD counts", "\tHELLO\tx", countedWord(' '), "\x05HELLO", 7},
		{"WORD to a quote", `GOODBYE" x`, countedWord('"'), "\x07GOODBYE", 8},
		{"WORD skips", ") x)", countedWord(')'), "\x02 x", 4},
		{"WORD on a blank line", " ", countedWord(' '), "\x00", 1},
		{"WORD of 255", long[:255], countedWord(' '), "\xff" + long[:255], 255},
		{"NAME", " größer x", name, "\x08GRÖßER", 10},
	} {
		in := NewString([]byte(c.source))
		if got := c.word(in); string(got) != c.want || in.In() != c.in {
			t.Errorf("%s: got %q and >IN %d, want %q and %d", c.name, got, in.In(), c.want, c.in)
		}
	}
}

func TestWordIsACopyWithABlank(t *testing.T) {
	source := []byte("ab," + strings.Repeat("x", 256))
	in := NewString(source)
	s, _ := in.Word(',')
	source[0] = '?'
	if _, err := in.Word(','); err != cstr.ErrTooLong || in.In() != 3 || string(s[:4]) != "\x02ab " {
		t.Errorf("got %q, %v, >IN %d", s[:4], err, in.In())
	}
}

func TestLegacySource(t *testing.T) {
	in := NewString([]byte("a\xfbb\x9e\x9e\x84\x9e c\xe2\x82\xacd"))
	in.SetEncoding(charset.AtariST)
	got := fmt.Sprintf("%q %q %q %q", in.Parse('√'), in.StringParse("ßß"), name(in), in.Parse('€'))
	if want := fmt.Sprintf("%q %q %q %q", "a", "b", "\x02\x8e\x9e", "c\xe2\x82\xacd"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func buffers(t *testing.T, in *Input) (all []string) {
	for {
		ok, err := in.Refill()
		if err != nil {
			t.Fatal(err)
		}
		if !ok {
			return all
		}
		all = append(all, string(in.Parse(-1)))
	}
}

func TestRefill(t *testing.T) {
	block := strings.Repeat("x", 1023) + "\n"
	for name, c := range map[string]struct {
		in   *Input
		want []string
	}{
		"string":   {NewString([]byte("a")), nil},
		"file":     {NewFile(strings.NewReader("a\r\n\nb")), []string{"a", "", "b"}},
		"terminal": {NewTerminal(strings.NewReader("a\n\n")), []string{"a", ""}},
		"blocks":   {NewBlocks(strings.NewReader(block + "y")), []string{block, "y"}},
	} {
		if got := buffers(t, c.in); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q", name, got)
		}
	}
	keys := strings.NewReader("a\nb\n")
	if ok, _ := NewTerminal(keys).Refill(); !ok || keys.Len() != 2 {
		t.Errorf("the terminal has %d bytes left", keys.Len())
	}
	if _, err := NewFile(bytes.NewReader(make([]byte, maxLine+9999))).Refill(); err != ErrLineTooLong {
		t.Errorf("an endless line: %v", err)
	}
}

func TestSaveAndRestoreInput(t *testing.T) {
	in := NewFile(strings.NewReader("a b\nc\nd"))
	start := in.SaveInput()
	in.Refill()
	in.ParseName()
	middle := in.SaveInput()
	buffers(t, in)
	if err := in.RestoreInput(middle); err != nil || string(in.ParseName()) != "b" || len(buffers(t, in)) != 2 {
		t.Errorf("to the middle: %v", err)
	}
	if err := in.RestoreInput(start); err != nil || len(buffers(t, in)) != 3 {
		t.Errorf("to the start: %v", err)
	}
	if err := in.ExecuteParsing(nil, func(in *Input) error { return in.RestoreInput(middle) }); err != ErrRestore {
		t.Errorf("in another source: %v", err)
	}

	pipe := NewFile(io.MultiReader(strings.NewReader("a\nb")))
	pipe.Refill()
	first := pipe.SaveInput()
	pipe.ParseName()
	if err := pipe.RestoreInput(first); err != nil || pipe.In() != 0 {
		t.Errorf("in the same line: %v", err)
	}
	if pipe.Refill(); pipe.RestoreInput(first) != ErrRestore {
		t.Error("a pipe went back a line")
	}
}

func TestTheOuterSourceComesBack(t *testing.T) {
	in := NewString([]byte("a b"))
	in.ParseName()
	failed := errors.New("failed")
	err := in.ExecuteParsingFile(strings.NewReader("c d"), func(in *Input) error {
		in.Refill()
		in.ParseName()
		func() {
			defer func() { _ = recover() }()
			_ = in.ExecuteParsing([]byte("x"), func(*Input) error { panic("thrown") })
		}()
		if got := in.ParseName(); string(got) != "d" {
			t.Errorf("after a panic: %q", got)
		}
		return failed
	})
	if got := in.ParseName(); string(got) != "b" || err != failed {
		t.Errorf("after an error: %q, %v", got, err)
	}
}

func TestLiterals(t *testing.T) {
	line := func(s string) string { return fmt.Sprintf("%-64s", s) }
	for _, c := range []struct {
		source  string
		columns int
		want    string
	}{
		{`." a" s" b"c" c" " d" ," e" ,0" f" Abort" g" error" h" .( i") .( )`, 0, `a|b|c|d|e|f|g|h|i"||`},
		{`( ." no" ) (S " ) ." yes" \ ." no"` + "\n" + `."  two`, 0, "yes| two|"},
		{`ascii " char ( [CHAR] \ ." yes" : ." postpone S" x."  no`, 0, "yes|"},
		{"( open\n.\" no\"\n) .\" yes\"", 0, "yes|"},
		{line(`\ ." no"`) + line(`." a" \S ." no"`) + line(`." no"`), 64, "a|"},
		{strings.Repeat(" ", 63) + `\` + line(` ." no"`) + line(`." a" \\`) + line(`." no"`), 64, "a|"},
		{`0" say ( hi" ." real" ?" why" S\" a\"b\q" .\" \x41"`, 0, `say ( hi|real|why|a"b"|A|`},
		{`: say ," align ; ." yes"`, 0, "yes|"},
		{line(`: a ' ." yes" ;S ." too" ; --> ." no"`), 64, "yes|too|"},
		{"( open\n.\" yes\"", 64, "yes|"},
	} {
		in, l, got := NewFile(strings.NewReader(c.source)), Literals{Columns: c.columns}, ""
		for ok, _ := in.Refill(); ok; ok, _ = in.Refill() {
			for lit, ok := l.Next(in); ok; lit, ok = l.Next(in) {
				got += string(lit.Text) + "|"
			}
		}
		if got != c.want {
			t.Errorf("%q: got %q, want %q", c.source, got, c.want)
		}
	}
}

func TestParsingAllocatesNothing(t *testing.T) {
	in := NewFile(strings.NewReader(strings.Repeat("a√b::c ä d e\n", 99)))
	nothing := func(*Input) error { return nil }
	if n := testing.AllocsPerRun(50, func() {
		in.Refill()
		m := in.SaveInput()
		in.Parse('√')
		in.StringParse("::")
		in.ParseName()
		in.Name()
		in.ParseWord(' ')
		in.RestoreInput(m)
		in.ExecuteParsing(nil, nothing)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzStringParse(f *testing.F) {
	f.Add("a√√b", "√")
	f.Add(`\ ." \xe2\x88`, "\x88")
	f.Fuzz(func(t *testing.T, source, delim string) {
		in := NewString([]byte(source))
		var parts []string
		for in.In() < len(source) {
			parts = append(parts, string(in.StringParse(delim)))
		}
		if got := strings.Join(parts, delim); got != source && got+delim != source {
			t.Errorf("%q at %q: %q", source, delim, parts)
		}
		in.SetIn(0)
		for l, ok := (Literals{Columns: len(delim)}), true; ok; {
			_, ok = l.Next(in)
		}
	})
}
