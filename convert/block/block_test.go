package block

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

func toScreens(t *testing.T, f Format, data []byte) (text []byte) {
	e, err := NewEncoder(f)
	number := int64(0)
	for block := range slices.Chunk(data, e.format.BlockSize()) {
		if text, err = e.AppendScreen(text, number, block); err != nil {
			t.Fatal(err)
		}
		number++
	}
	return text
}

func toBlocks(f Format, text []byte) (data []byte, err error) {
	r, err := NewReader(bytes.NewReader(text), f)
	for err == nil {
		var block []byte
		block, err = r.Read()
		data = append(data, block...)
	}
	if err == io.EOF {
		err = nil
	}
	return data, err
}

var small = Format{Columns: 12, Rows: 2, Charset: charset.AtariST}

// This text must read as these bytes in every release.
func TestTheTextForm(t *testing.T) {
	data := "Gro\x9e\x00\n\x7f     " + "\\ -- Screen " + strings.Repeat(" ", 24) + strings.Repeat("\xe5", 24) + "\x1a\x1a"
	const text = `\ ---- screen 0 ----
Groß␀␊␡
\␠-- Screen
\ ---- screen 1: blank ----
\ ---- screen 2: all 0xE5 ----
\ ---- screen 3: 2 bytes, all 0x1A ----
`
	if got := toScreens(t, small, []byte(data)); string(got) != text {
		t.Errorf("got\n%s", got)
	}
	if got, err := toBlocks(small, []byte(text)); string(got) != data {
		t.Errorf("got %q, %v", got, err)
	}
	if got := toScreens(t, Format{Charset: charset.ASCII}, []byte("a\xff")); string(got) != "\\ ---- screen 0: 2 bytes ----\na⣿\n" {
		t.Errorf("got %s", got)
	}
}

func TestEditedText(t *testing.T) {
	const h0, h1 = "\\ ---- screen 0 ----", "\\ ---- screen 1: blank ----"
	want := "\x84" + strings.Repeat(" ", 23) + "b" + strings.Repeat(" ", 23)
	for _, text := range []string{
		h0 + "\nä\n" + h1 + "\nb",
		"\uFEFF\r\n" + h0 + "  \r\na\u0308" + strings.Repeat(" ", 30) + "\r\n\r\n\r\n" + h1 + "\r\nb\r\n\r\n\r\n",
		"\\ -- SCREEN 0\rä\r\\ --screen 1--\rb\r",
	} {
		if got, err := toBlocks(small, []byte(text)); string(got) != want || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestBadEdits(t *testing.T) {
	const h0 = "\\ ---- screen 0 ----\n"
	for text, want := range map[string]string{
		h0 + "\n1234567890123":              "line 3: screen 0, line 2: the line has 13 characters",
		h0 + "a\nb\nc":                      "line 4: screen 0, line 3: a screen has only 2 lines",
		h0 + "a\tb":                         "line 2: screen 0, line 1: the line holds a tab",
		h0 + "€":                            "line 2: screen 0, line 1: atarist has no",
		h0 + "\xe4":                         "Windows-1252",
		h0 + h0:                             "line 2: found screen 0 where screen 1 was expected",
		h0 + "\\ ---- screen one ----":      "line 2: ",
		"a\n" + h0:                          `line 1: "a" is not the expected header`,
		"\\ -- screen 0: all 0x00\na":       "remove that",
		"\\ -- screen 0: 2 bytes\nabc":      "past the 2 bytes",
		"\\ -- screen 0: 99999999999 bytes": "line 1: ",
		"\\ -- screen 0: 2 bytes\n\\ -- screen 1 --": "follows a short one",
	} {
		_, err := toBlocks(small, []byte(text))
		if _, ok := errors.AsType[*fault.Error](err); !ok || !strings.Contains(problem.Explain(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func checkRoundTrip(t *testing.T, f Format, data []byte) {
	text := toScreens(t, f, data)
	if got, err := toBlocks(f, text); !bytes.Equal(got, data) || err != nil {
		t.Fatalf("%+v: %q became %q, %v, through\n%s", f, data, got, err, text)
	}
	e, _ := NewEncoder(f)
	fast, ok := e.appendOrdinary(nil, data)
	if plain, _ := e.appendLines(nil, nil, 0, data); ok && !bytes.Equal(fast, plain) {
		t.Fatalf("%+v: the fast path gives %q, and the plain one %q", f, fast, plain)
	}
}

func TestAnyBytesComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 24))
	pieces := []string{" ", strings.Repeat(" ", 64), `\ ---- screen 1 ----`, "dup", "\x84", "\xff", "␀", "⣿", "\uFEFF", "\xc2\x85", "a\u0308", "\x1a", "\r\n", "\t"}
	sets := slices.DeleteFunc(charset.All(), func(c *charset.Charset) bool { return c == charset.Common })
	for range 2000 {
		f := Format{Columns: []int{0, 0, 1, 20}[rng.IntN(4)], Rows: rng.IntN(4), Charset: sets[rng.IntN(len(sets))]}
		var data []byte
		for size, kinds := rng.IntN(2500), rng.IntN(len(pieces)+1); len(data) < size; {
			if kinds == 0 {
				data = append(data, byte(rng.Uint32()))
			} else {
				data = append(data, pieces[rng.IntN(kinds)]...)
			}
		}
		checkRoundTrip(t, f, data)
	}
}

func FuzzScreens(f *testing.F) {
	f.Add([]byte("\\ ---- screen 0: 9 bytes ----\nä␀⣿\n"))
	f.Add([]byte("\\ ---- screen 0: all 0xE5 ----\n\\ -- screen 1\na"))
	f.Fuzz(func(t *testing.T, in []byte) {
		checkRoundTrip(t, Format{Columns: 12, Rows: 2, Charset: charset.UTF8}, in)
		if data, err := toBlocks(small, in); err == nil {
			checkRoundTrip(t, small, data)
		}
	})
}
