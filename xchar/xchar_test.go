package xchar

import (
	"testing"
	"unicode/utf8"
)

func TestSizesAndWidths(t *testing.T) {
	for _, c := range []struct {
		r           rune
		size, width int
	}{{0, 1, 0}, {'A', 1, 1}, {0x7F, 1, 0}, {'ä', 2, 1}, {0x308, 2, 0}, {0x800, 3, 1}, {0x2060, 3, 0},
		{0x606D, 3, 2}, {0x1F600, 4, 2}, {0xD800, 0, 1}, {0x110000, 0, 1}, {-1, 0, 1}} {
		if Size(c.r) != c.size || Width(c.r) != c.width {
			t.Errorf("%U: size %d, width %d", c.r, Size(c.r), Width(c.r))
		}
	}
}

func TestSteps(t *testing.T) {
	s := []byte("a√\xffä")
	starts := []int{0, 1, 4, 5, 7}
	for i := range starts[1:] {
		if Next(s, starts[i]) != starts[i+1] || Prev(s, starts[i+1]) != starts[i] {
			t.Errorf("from %d: next %d, and back %d", starts[i], Next(s, starts[i]), Prev(s, starts[i+1]))
		}
	}
	if Next(s, 99) != 7 || Prev(s, -1) != 0 || string(DropFirst(DropLast(s))) != "√\xff" {
		t.Error("wrong at the ends")
	}
}

func TestTrimGarbage(t *testing.T) {
	for s, want := range map[string]string{"": "", "a√": "a√", "a\xe2\x88": "a", "\xf0\x9f\x98": "", "ä\x80": "ä", "\uFFFD": "\uFFFD"} {
		if got := TrimGarbage([]byte(s)); string(got) != want {
			t.Errorf("%q: got %q", s, got)
		}
	}
}

func TestStoreKeepsToItsMemory(t *testing.T) {
	mem := []byte("....")
	rest, ok := TryStore('√', mem)
	if _, err := Store('ä', rest); !ok || err != ErrNoRoom || string(mem) != "√." {
		t.Errorf("got %q, %v, %v", mem, ok, err)
	}
	if _, err := Store(0xD800, mem); err != ErrInvalid {
		t.Errorf("a surrogate: %v", err)
	}
	if start, err := Hold('√', mem, 2); start != 2 || err != ErrNoRoom {
		t.Errorf("hold: %d, %v", start, err)
	}
}

func FuzzWalk(f *testing.F) {
	f.Add([]byte("a\x80\xe2\x88√\xf0"))
	f.Fuzz(func(t *testing.T, s []byte) {
		forward, back := s, s
		for range utf8.RuneCount(s) {
			forward, back = DropFirst(forward), DropLast(back)
		}
		if len(forward)+len(back) > 0 || StringWidth(s) > 2*len(s) || utf8.Valid(s) && len(TrimGarbage(s)) != len(s) {
			t.Errorf("%q: %q and %q are left", s, forward, back)
		}
	})
}
