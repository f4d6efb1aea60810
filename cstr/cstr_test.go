package cstr

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

func TestWordsThatChangeMemory(t *testing.T) {
	long := strings.Repeat("x", 255)
	place := func(s string) func([]byte) error { return func(m []byte) error { return Place([]byte(s), m) } }
	attach := func(s string) func([]byte) error { return func(m []byte) error { return Attach([]byte(s), m) } }
	for _, c := range []struct {
		name, before string
		word         func([]byte) error
		after        string
		err          error
	}{
		{"place", "....", place("ab"), "\x02ab.", nil},
		{"place 255", "." + long, place(long), "\xff" + long, nil},
		{"place 256", ".." + long, place(long + "x"), "", ErrTooLong},
		{"place without room", "..", place("ab"), "", ErrNoRoom},
		{"place in no memory", "", place(""), "", ErrNoRoom},
		{"place over itself", "abc.", func(m []byte) error { return Place(m[:3], m) }, "\x03abc", nil},
		{"attach", "\x01a...", attach("bc"), "\x03abc.", nil},
		{"attach itself", "\x02ab..", func(m []byte) error { return Attach(m[1:3], m) }, "\x04abab", nil},
		{"attach past 255", "\xff" + long + ".", attach("y"), "", ErrTooLong},
		{"attach to a cut string", "\x05a", attach("b"), "", ErrTruncated},
		{"append", "\x01a.", func(m []byte) error { return Append('b', m) }, "\x02ab", nil},
		{`c>0"`, "\x03abc.", CToZ, "abc\x00.", nil},
		{`c>0" with NUL`, "\x03a\x00c", CToZ, "", ErrNUL},
		{`c>0" cut`, "\x03ab", CToZ, "", ErrTruncated},
		{`0>c"`, "abc\x00.", ZToC, "\x03abc.", nil},
		{`0>c" empty`, "\x00", ZToC, "\x00", nil},
		{`0>c" open`, "abc", ZToC, "", ErrUnterminated},
		{`0>c" 256`, long + "x\x00", ZToC, "", ErrTooLong},
		{">asciz", "\x02ab...", func(m []byte) error { return ToASCIZ(m, m[3:]) }, "\x02abab\x00", nil},
		{">asciz without room", "\x02ab..", func(m []byte) error { return ToASCIZ(m, m[3:]) }, "", ErrNoRoom},
		{"buffer", "\x02\x01a..", func(m []byte) error { return Append('b', Buffer(m).Counted()) }, "\x02\x02ab.", nil},
		{"full buffer", "\x02\x02ab.", func(m []byte) error { return Append('c', Buffer(m).Counted()) }, "", ErrNoRoom},
		{"cut buffer", "\x09\x00.", func(m []byte) error { return Append('c', Buffer(m).Counted()) }, "", ErrTruncated},
		{"upper", "az{\x84\x94\x81\xe1", func(m []byte) error { Upper(m); return nil }, "AZ{\x8e\x99\x9a\xe1", nil},
	} {
		mem := []byte(c.before)
		if c.err != nil {
			c.after = c.before
		}
		if err := c.word(mem); err != c.err || string(mem) != c.after {
			t.Errorf("%s: got %q, %v; want %q, %v", c.name, mem, err, c.after, c.err)
		}
	}
}

func TestDetract(t *testing.T) {
	mem := []byte("\x02ab")
	for _, want := range []byte("ab") {
		if c, err := Detract(mem); c != want || err != nil {
			t.Errorf("got %q, %v; want %q", c, err, want)
		}
	}
	if _, err := Detract(mem); err != ErrEmpty {
		t.Errorf("empty string: %v", err)
	}
}

func TestBlanksAreNotNull(t *testing.T) {
	for mem, want := range map[string]bool{"\x00": true, "\x00a": true, "\x01 ": false} {
		if got, err := IsNull([]byte(mem)); got != want || err != nil {
			t.Errorf("%q: got %v, %v", mem, got, err)
		}
	}
	if _, err := IsNull(nil); err != ErrTruncated {
		t.Errorf("no memory: %v", err)
	}
}

func TestViews(t *testing.T) {
	s := []byte("  ab\t" + strings.Repeat(" ", 19))
	found, _ := SearchCaps([]byte("Gr\x94\x9ee"), []byte("R\x99"))
	missed, ok := Search([]byte("abc"), []byte("C"))
	for i, c := range []struct {
		got  []byte
		want string
	}{
		{DashTrailing(s), "  ab\t"},
		{SlashString(s[:4], 3), "b"},
		{SlashString(s, 99), ""},
		{SlashString(s[:4], -1), "  ab"},
		{Scan(s[:4], 'a'), "ab"},
		{Scan(s, 'z'), ""},
		{Skip(s[:4], ' '), "ab"},
		{Skip(s[:2], ' '), ""},
		{found, "r\x94\x9ee"},
		{missed, "abc"},
	} {
		if string(c.got) != c.want {
			t.Errorf("case %d: got %q, want %q", i, c.got, c.want)
		}
	}
	if ok {
		t.Error("SEARCH ignored case")
	}
}

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		a, b        string
		plain, caps int
	}{{"a", "a", 0, 0}, {"a", "ab", -1, -1}, {"a", "B", 1, -1}, {"\x84", "\x8e", -1, 0}, {"b", "", 1, 1}} {
		a, b := []byte(c.a), []byte(c.b)
		if Compare(a, b) != c.plain || CompareCaps(a, b) != c.caps {
			t.Errorf("%q, %q: got %d and %d", a, b, Compare(a, b), CompareCaps(a, b))
		}
	}
}

func TestPairsStayInsideTheImage(t *testing.T) {
	image := []byte("\x02ab\x00")
	for _, p := range []Pair{{-1, 1}, {0, -1}, {5, 0}, {2, 3}, {1, math.MaxInt}} {
		if _, err := p.Bytes(image); err != ErrBounds {
			t.Errorf("%v: %v", p, err)
		}
	}
	if p, err := CountedAt(image, 1); p != (Pair{1, 2}) || err != nil {
		t.Errorf("got %v, %v", p, err)
	}
	if _, err := CountAt(image, 4); err != ErrBounds {
		t.Errorf("past the end: %v", err)
	}
}

func TestNothingAllocates(t *testing.T) {
	mem, s := make([]byte, 64), []byte("forth")
	if n := testing.AllocsPerRun(10, func() {
		_ = Place(s, mem)
		_ = Append('!', mem)
		_ = CToZ(mem)
		_ = ZToC(mem)
		_, _ = Detract(mem)
		_, _ = CountAt(mem, 99)
		_, _ = SearchCaps(mem, s)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzInPlaceRoundTrip(f *testing.F) {
	f.Add([]byte("\x03abc"))
	f.Add([]byte("\x03a\x00"))
	f.Fuzz(func(t *testing.T, before []byte) {
		mem := bytes.Clone(before)
		if CToZ(mem) == nil && ZToC(mem) != nil || !bytes.Equal(mem, before) {
			t.Errorf("%q became %q", before, mem)
		}
	})
}
