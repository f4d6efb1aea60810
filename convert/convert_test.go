package convert

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

type fataler interface{ Fatal(...any) }

func spec(t fataler, text string) Spec {
	s, err := ParseSpec(text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// A result is all that a conversion shows.
type result struct {
	out      string
	messages []string
	codes    []Code
	stats    Stats
	err      error
}

func run(from, to Spec, in io.Reader, policy Policy) (r result) {
	var out bytes.Buffer
	tell := func(e *Error) { r.messages, r.codes = append(r.messages, e.Error()), append(r.codes, e.Code) }
	r.stats, r.err = Convert(&out, in, from, to, Options{policy, tell, tell, tell})
	r.out = out.String()
	return r
}

// A conversion must give out, and the error or single message with code and says.
type conversion struct {
	name, from, to, in, out string
	code                    Code
	says                    string
}

func checkConversions(t *testing.T, policy Policy, cases []conversion) {
	t.Helper()
	for _, c := range cases {
		for _, in := range []io.Reader{strings.NewReader(c.in), iotest.OneByteReader(strings.NewReader(c.in)), iotest.DataErrReader(strings.NewReader(c.in))} {
			r := run(spec(t, c.from), spec(t, c.to), in, policy)
			if data, ok := errors.AsType[*Error](r.err); ok && errors.Is(r.err, data.Code) {
				r.messages, r.codes = append(r.messages, data.Error()), append(r.codes, data.Code)
			} else if r.err != nil {
				t.Errorf("%s: %v", c.name, r.err)
			}
			if r.out != c.out {
				t.Errorf("%s: wrote %q, want %q", c.name, r.out, c.out)
			}
			if c.code == "" && len(r.codes) > 0 || c.code != "" && (len(r.codes) != 1 || r.codes[0] != c.code || !strings.Contains(r.messages[0], c.says)) {
				t.Errorf("%s: said %q %q, want %q %q", c.name, r.codes, r.messages, c.code, c.says)
			}
		}
	}
}

func TestLayoutsOnDisk(t *testing.T) {
	long := strings.Repeat("x", 255)
	for _, c := range []struct{ spec, lines, disk string }{
		{"counted", "", ""},
		{"counted", "ab\n\n" + long + "\n", "\x02ab\x00\xff" + long},
		{"counted", "0123456789\n0123456789abc\nabcdefghijklmnopqrstuvwxyz\n", "\n0123456789\r0123456789abc\x1aabcdefghijklmnopqrstuvwxyz"},
		{"counted:align=2", "ab\nc\n", "\x02ab\x00\x01c"},
		{"counted:nul,align=2", "ab\nc\n", "\x02ab\x00\x01c\x00\x00"},
		{"counted:align=2,offset=1,fill=0x20", "ab\n", " \x02ab "},
		{"counted:width=2,order=big", "ab\n", "\x00\x02ab"},
		{"counted:width=4,order=little", "ab\n", "\x02\x00\x00\x00ab"},
		{"counted:slot=4", "abc\nd\n", "\x03abc\x01d\x00\x00"},
		{"counted:until-empty", "a\n", "\x01a\x00"},
		{"counted:charset=atarist", "Größe\n", "\x05Gr\x94\x9ee"},
		{"counted:charset=cp437", "Größe\n", "\x05Gr\x94\xe1e"},
		{"counted:charset=utf-8", "ä\n", "\x02\xc3\xa4"},
		{"zstring", "ab\n\nä\n", "ab\x00\x00\x84\x00"},
		{"zstring:end=$24", "ab\n", "ab$"},
		{"zstring:slot=4,until-empty", "ab\n", "ab\x00\x00\x00\x00\x00\x00"},
		{"padded:slot=3", " a\n\nabc\n", " a    abc"},
		{"pairs:order=big", "ab\n\nc\n", "\x00\x0c\x00\x02\x00\x0e\x00\x00\x00\x0e\x00\x01abc"},
		{"pairs:order=little,first=len,base=0x100", "ab\n", "\x02\x00\x04\x01ab"},
		{"pairs:order=big,cell=4,offset=2", "a\n", "\x00\x00\x00\x00\x00\x0a\x00\x00\x00\x01a"},
		{"text", "a\n\nb\n", "a\r\n\r\nb\r\n"},
		{"text:eol=cr,eof", "a\nb\n", "a\rb\r\x1a"},
	} {
		checkConversions(t, Stop, []conversion{
			{name: "read " + c.spec, from: c.spec, to: "lines", in: c.disk, out: c.lines},
			{name: "write " + c.spec, from: "lines", to: c.spec, in: c.lines, out: c.disk},
		})
	}
}

func TestModernFormats(t *testing.T) {
	const odd = "\x07a\x00\r\n\",b\x02+!\x02'=\x04'tis\x00\x01a"
	checkConversions(t, Stop, []conversion{
		{name: "jsonl", from: "counted", to: "jsonl", in: odd[:11], out: `{"offset":0,"text":"a\u0000\r\n\",b"}` + "\n" + `{"offset":8,"text":"+!"}` + "\n"},
		{name: "csv", from: "counted", to: "csv", in: odd, out: "offset,text\n0,\"a\x00\r\n\"\",b\"\n8,'+!\n11,''=\n14,'tis\n19,\n20,a\n"},
		{name: "csv back", from: "csv", to: "counted", in: "offset,text\n0,\"a\x00\r\n\"\",b\"\n8,'+!\n11,''=\n14,'tis\n19,\n20,a\n", out: odd},
		{name: "csv for Excel", from: "counted", to: "csv:raw,bom,sep=semicolon", in: "\x02+!", out: "\uFEFFoffset;text\n0;+!\n"},
		{name: "raw csv", from: "csv:raw", to: "lines", in: "text\n'+!\n", out: "'+!\n"},
		{name: "no strings", from: "counted", to: "csv", out: "offset,text\n"},
		{name: "offsets carry over", from: "jsonl", to: "csv", in: `{"text":"a","offset":7.0}`, out: "offset,text\n7,a\n"},
		{name: "pictures", from: "counted", to: "lines:pictures", in: "\x04\x00\r\n\x7f", out: "␀␍␊␡\n"},
		{name: "pictures back", from: "lines:pictures", to: "counted", in: "␀a␍␊␡\n", out: "\x05\x00a\r\n\x7f"},
		{name: "a first string like a mark", from: "zstring:charset=utf-8", to: "lines", in: "\uFEFFa\x00", out: "\uFEFF\uFEFFa\n"},
		{name: "bytes pass between legacy formats", from: "counted", to: "zstring", in: "\x02\x9e\xff", out: "\x9e\xff\x00"},
		{name: "between machines", from: "counted:charset=atari", to: "counted:charset=437", in: "\x01\x9e", out: "\x01\xe1"},
	})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	var cases []conversion
	for from, inputs := range map[string][]string{
		"lines": {"ä,\nb", "ä,\r\nb\r\n\x1a", "ä,\r\nb\r\n", "ä,\rb\r", "\uFEFFä,\nb\n", "a\u0308,\nb\n", "\xff\xfe\xe4\x00,\x00\r\x00\n\x00b\x00", "\xfe\xff\x00\xe4\x00,\x00\n\x00b"},
		"jsonl": {"\"ä,\"\n\n  \n\"b\"", "\"ä,\"\n\"b\"\n\x1a", "\uFEFF{ \"Text\" : \"\\u00e4,\" , \"offset\" : null }\r\n{\"text\":\"\\u0062\"}\r\n"},
		"csv": {"text\nä,\n\nb\n", "TEXT;Offset\r\nä,;1\r\n;\r\nb;2\r\n", "text\r\nä,\r\nb\r\n\x1a", "text\nä,\nb\x1a\x1a", "\"text\n\",offset\n\"ä,\"\nb", "sep=;\noffset;text\r0;ä,\r1;b\r",
			"\uFEFF\"offset\"\t\" text \"\n\tä,\n\tb\n"},
	} {
		for _, in := range inputs {
			cases = append(cases, conversion{name: in, from: from, to: "counted", in: in, out: "\x02\x84,\x01b"})
		}
	}
	checkConversions(t, Stop, cases)
}

func TestBadInputStops(t *testing.T) {
	checkConversions(t, Stop, []conversion{
		{"count past the end", "counted", "lines", "\x01a\xc8bc", "a\n", ErrTruncated, "offset 2 (0x2), string 2: count is 200 but only 2 bytes remain"},
		{"4 GiB", "counted:width=4,order=big", "lines", "\xff\xff\xff\xffa", "", ErrTruncated, "count is 4294967295"},
		{"half a count", "counted:width=2,order=big", "lines", "\x01", "", ErrTruncated, "takes 2 bytes"},
		{"no NUL", "counted:nul", "lines", "\x01ab", "", ErrUnterminated, "0x62"},
		{"no last NUL", "counted:nul", "lines", "\x01a", "", ErrUnterminated, "file ends"},
		{"count past the slot", "counted:slot=3", "lines", "\x03ab", "", ErrTooLong, "at most 2"},
		{"short slot", "padded:slot=3", "lines", "abcd", "abc\n", ErrTruncated, "string 2"},
		{"no terminator", "zstring", "lines", "a\x00b", "a\n", ErrUnterminated, "offset 2"},
		{"full slot", "zstring:slot=2", "lines", "ab", "", ErrUnterminated, "slot of 2"},
		{"too few", "counted:count=2", "lines", "\x01a", "a\n", ErrTruncated, "count=2"},
		{"offset", "counted:offset=9", "lines", "a", "", ErrTruncated, "past the end"},
		{"pair outside", "pairs:order=big", "lines", "\x00\x04\x00\x09ab", "", ErrOutOfRange, "address 4 and length 9"},
		{"no machine", "counted", "lines", "\x01\x9e", "", ErrCharset, `0x9E is "₧" on MS-DOS and "ß" on the Atari ST; add --machine dos or --machine atari`},
		{"no machine to write for", "lines", "counted", "ß", "", ErrCharset, "0xE1 on MS-DOS and 0x9E on the Atari ST"},
		{"byte lacking", "zstring:charset=ascii", "zstring:charset=ascii", "\x80\x00", "", ErrCharset, "ascii has no character 0x80"},
		{"character lacking", "lines", "counted:charset=cp437", "a\n€", "\x01a", ErrCharset, `line 2: cp437 has no "€"`},
		{"Windows-1252", "lines", "jsonl", "\xe4b", "", ErrCharset, `line 1: 0xE4 is not UTF-8; it is "ä" in Windows-1252`},
		{"bytes count", "lines", "counted:charset=utf-8", strings.Repeat("ä", 128), "", ErrTooLong, "line 1: the string takes 256 bytes but a count of width=1 holds at most 255"},
		{"LF", "counted", "lines", "\x01\n", "", ErrReserved, "jsonl or lines:pictures"},
		{"CR", "counted", "lines", "\x01a\x01\r", "a\n", ErrReserved, "CR"},
		{"NUL", "counted", "zstring", "\x01\x00", "", ErrReserved, "NUL"},
		{"a picture", "lines", "lines:pictures", "␊", "", ErrReserved, "jsonl"},
		{"early end", "lines", "counted:until-empty", "\n", "", ErrReserved, "empty"},
		{"addresses run out", "lines", "pairs:order=big,base=65530", "abc", "", ErrOutOfRange, "65535"},
		{"bad UTF-8 in JSON", "jsonl", "lines", "\"\xff\"", "", ErrCharset, "line 1"},
		{"half a surrogate", "jsonl", "lines", "\n\"\\ud800\"", "", ErrCharset, "line 2"},
		{"half a UTF-16 character", "lines", "lines", "\xff\xfe\n\x00\x00\xd8a\x00", "\n", ErrCharset, "line 2"},
		{"no text", "jsonl", "lines", `{"txt":[1,{"a":"}"}]}`, "", ErrSyntax, `"text"`},
		{"two texts", "jsonl", "lines", `{"text":"a","text":"b"}`, "", ErrSyntax, "twice"},
		{"no header", "csv", "lines", "a,b\n", "", ErrSyntax, "header"},
		{"open quote", "csv", "lines", "text\n\"a\nb", "", ErrSyntax, "line 2"},
		{"unquoted comma", "csv", "lines", "offset,text\n0,\"a\nb\"x\n", "", ErrSyntax, "line 3"},
		{"sorted with its header", "csv", "lines", "0,a\n2,b\noffset,text\n", "", ErrSyntax, `line 1: "0,a" could be data`},
		{"one column, sorted", "csv", "lines", "\nApple\ntext\nzoo\n", "", ErrSyntax, `line 2: "Apple" could be data`},
		{"sorted, with a line break", "csv", "lines", "\"a\nb\",0\ntext,offset\n", "", ErrSyntax, "line 1: "},
		{"sorted far down", "csv", "lines", strings.Repeat("0,a\n", 200) + "offset,text\n", "", ErrSyntax, "back to the top"},
		{"too many cells", "csv", "lines", "offset,text\n0,a,b\n", "", ErrSyntax, "cell 3"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	checkConversions(t, Stop, []conversion{
		{"^Z", "counted", "lines", "\x01a" + strings.Repeat("\x1a", 126), "a\n", WarnFiller, "offset 2 (0x2): the file ends in 126 bytes"},
		{"27 ^Z", "counted", "lines", strings.Repeat("\x1a", 27), "", WarnFiller, "27 bytes"},
		{"^Z after zstrings", "zstring", "lines", "a\x00\x1a", "a\n", WarnFiller, "1 byte "},
		{"^Z after slots", "padded:slot=2", "lines", "a \x1a\x1a\x1a", "a\n", WarnFiller, "3 bytes"},
		{"^Z after text", "text", "lines", "a\r\nb\x1a\x1a", "a\nb\n", WarnFiller, "2 bytes"},
		{"^Z in text", "text", "lines", "a\x1ab\r\n", "a\x1ab\n", WarnControl, "DOS"},
		{"NULs", "counted", "lines", "\x01a\x00\x00\x00", "a\n\n\n\n", WarnNullTail, "until-empty would stop there"},
		{"NULs after the list", "counted:until-empty", "lines", "\x01a\x00\x00\x00", "a\n", "", ""},
		{"more after the list", "counted:until-empty", "lines", "\x01a\x00\x01b", "a\n", WarnUnread, "2 more bytes"},
		{"count", "counted:count=1", "lines", "\x01a\xff", "a\n", "", ""},
		{"stale bytes", "counted:slot=3", "lines", "\x01ax\x01by", "a\nb\n", WarnPadding, "string 1"},
		{"no last pad", "counted:align=2", "lines", "\x02ab", "ab\n", "", ""},
		{"mixed line ends", "text", "lines", "a\r\nb\nc\n", "a\nb\nc\n", WarnLineEnds, "line 2"},
		{"unused characters", "pairs:order=big", "lines", "\x00\x04\x00\x01ab", "a\n", WarnUnread, "offset 5"},
		{"UTF-16 with no mark", "lines", "counted", "a\x00b\x00", "\x04a\x00b\x00", WarnLooksLike, "UTF-16"},
		{"trailing blank", "lines", "padded:slot=3", "a \n", "a  ", ErrReserved, "padding"},
		{"blanks after commas", "csv", "lines", "offset, text\n0, a\n", " a\n", ErrSyntax, "kept as part"},
		{"a title", "csv", "lines", "A \"title\n\n,\noffset,text,\n0,a,\n", "a\n", WarnTitle, `line 1: what stands above the header is not converted: "A \"title", 1 empty row`},
		{"a line break in the header", "csv", "lines", "offset,\"my\nnote\",text\n0,x,a\n", "a\n", WarnUnread, `"my\nnote"`},
		{"a ^Z in the data", "csv", "lines", "text\n\x1a\n\"\x1a\"\x1a", "\x1a\n\x1a\n", "", ""},
		{"an empty further column", "csv", "lines", "text,note\na,\n", "a\n", WarnUnread, `"note"`},
		{"a further column", "csv", "lines", "text,note\na,x\nb,y\n", "a\nb\n", WarnUnread, `"note"`},
	})
}

func TestOnError(t *testing.T) {
	checkConversions(t, Skip, []conversion{
		{"character", "lines", "counted", "a\n€\nb\n", "\x01a\x01b", ErrCharset, "line 2"},
		{"slot", "counted:slot=2", "lines", "\x09a\x01b", "b\n", ErrTooLong, "string 1"},
	})
	checkConversions(t, Replace, []conversion{
		{"character", "lines", "counted", "a€b€\n", "\x04a?b?", ErrCharset, "line 1"},
		{"byte", "counted", "lines", "\x02\x9ea", "\uFFFDa\n", ErrCharset, "0x9E"},
		{"no cut inside a character", "lines", "counted:slot=4,charset=utf-8", "ääa\n", "\x02ä\x00", ErrTooLong, "at most 3"},
		{"cut file", "counted", "lines", "\x09ab", "ab\n", ErrTruncated, "count is 9"},
		{"terminator", "counted", "zstring", "\x02a\x00", "a?\x00", ErrReserved, "NUL"},
		{"nothing to save", "jsonl", "lines", "{\n\"a\"", "a\n", ErrSyntax, "line 1"},
	})
}

func TestFailuresOfIOAreNotBadData(t *testing.T) {
	broken := errors.New("broken")
	for _, f := range Formats() {
		s, err := ParseSpec(f.Name)
		if err != nil || f.Name == "screens" {
			continue // needs options, or another target
		}
		r := run(s.On(DOS), spec(t, "lines"), iotest.ErrReader(broken), Skip)
		if r.err != broken {
			t.Errorf("%s: %v", f.Name, r.err)
		}
	}
}

func TestEveryUnreadColumnIsNamed(t *testing.T) {
	for from, in := range map[string]string{"csv": "x,text,y\n1,a,2\n", "jsonl": `{"text":"a","x":1}` + "\n" + `{"text":"b","x":1,"y":2}`} {
		r := run(spec(t, from), spec(t, "lines"), strings.NewReader(in), Stop)
		if len(r.messages) != 2 || !strings.Contains(r.messages[0], `"x"`) || !strings.Contains(r.messages[1], `"y"`) {
			t.Errorf("%s: %q", from, r.messages)
		}
	}
}
