package frame_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// digits splits strings that start with their length as a digit. # is markup, and ! ends the list.
type digits struct{ *frame.Layout }

func (d digits) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	switch data[0] {
	case '#':
		return frame.Frame{Size: 1, Role: frame.Markup}, true
	case '!':
		return frame.Frame{Size: 1, Role: frame.EndMark}, true
	}
	end := 1 + int(data[0]&0xF)
	if end > len(data) {
		return frame.Truncated(data, 1, "it is cut"), atEOF
	}
	return d.Pad(frame.Frame{Start: 1, End: end, Gap: end}, data, atEOF)
}

// read lists the strings with their offsets, and then the problems.
func read(r io.Reader, o frame.Layout, traits frame.Traits) string {
	src := frame.NewSource(r, o, traits, digits{&o})
	var items, problems []string
	for {
		var b format.Batch
		err := src.Next(&b)
		for i, item := range b.Items {
			items = append(items, fmt.Sprintf("%s@%d", b.Bytes(i), item.Offset))
		}
		for _, n := range b.Notes {
			problems = append(problems, fmt.Sprintf("%s@%d", n.Err.Code, n.Err.Offset))
		}
		if bad, ok := errors.AsType[*fault.Error](err); ok {
			problems = append(problems, fmt.Sprintf("fatal %s@%d", bad.Code, bad.Offset))
		} else if err != nil && err != io.EOF {
			problems = append(problems, err.Error())
		}
		if err != nil {
			return strings.Join(append(items, problems...), " ")
		}
	}
}

func TestSource(t *testing.T) {
	extent := func(offset, count int64) func(*frame.Layout) {
		return func(o *frame.Layout) { o.Range.Offset, o.Range.Count = offset, count }
	}
	plain, blanks := extent(0, format.All), strings.Repeat(" ", 8)
	untilEmpty := func(o *frame.Layout) { o.UntilEmpty = true }
	for _, c := range []struct {
		name    string
		options func(*frame.Layout)
		in      string
		want    string
	}{
		{"strings", plain, "1a#2bc", "a@0 bc@3"},
		{"a cut string", plain, "1a3b", "a@0 b@2 truncated@2"},
		{"filler", plain, "1a\x1a\x1a", "a@0 filler@2"},
		{"null strings at the end", plain, "1a00", "a@0 @2 @3 null-tail@2"},
		{"one null string at the end", plain, "1a0", "a@0 @2"},
		{"an end mark and more", plain, "1a!1b", "a@0 unread@3"},
		{"until-empty", untilEmpty, "1a0\x00\x00", "a@0 filler@3"},
		{"until-empty with no end", untilEmpty, "1a", "a@0 unterminated@2"},
		{"align", func(o *frame.Layout) { o.Align = 4 }, "1a\x00\x001bx\x001c", "a@0 b@4 c@8 padding@4"},
		{"a cut slot", func(o *frame.Layout) { o.Slot = 3 }, "1a\x001b", "a@0 b@3 truncated@3"},
		{"offset over NULs", extent(2, format.All), "\x00\x001a", "a@2"},
		{"offset over blanks", extent(8, format.All), blanks + "1a", "a@8"},
		{"offset over a count of 32", extent(2, format.All), " \x001a", "a@2 outside@0"},
		{"offset over a count of 26", extent(2, format.All), "\x1a\x001a", "a@2 outside@0"},
		{"offset over seven blanks", extent(7, format.All), blanks[1:] + "1a", "a@7 outside@0"},
		{"offset over the fill byte", func(o *frame.Layout) { o.Range.Offset, o.Range.Fill = 1, '.' }, ".1a", "a@1"},
		{"offset past the end", extent(3, format.All), "\x00\x00", "fatal truncated@2"},
		{"count before filler", extent(0, 1), "1a\x1a\x00" + blanks, "a@0"},
		{"count before more", extent(0, 1), "1a" + strings.Repeat("\x00", 20000) + "1b", "a@0 outside@2"},
		{"count past the end", extent(0, 2), "1a", "a@0 fatal truncated@2"},
	} {
		o := frame.Defaults()
		c.options(&o)
		for _, r := range []io.Reader{strings.NewReader(c.in), iotest.OneByteReader(strings.NewReader(c.in))} {
			if got := read(r, o, frame.Traits{NullTail: true}); got != c.want {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
	}
}

type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	clear(p)
	e.read += len(p)
	return len(p), nil
}

func TestACountEndsAnEndlessInput(t *testing.T) {
	o, rest := frame.Defaults(), new(endless)
	o.Range.Count = 1
	if got := read(io.MultiReader(strings.NewReader("1a"), rest), o, frame.Traits{}); got != "a@0" || rest.read > 17<<20 {
		t.Errorf("got %q after %d bytes", got, rest.read)
	}
}

func TestAFailureToReadIsNoEnd(t *testing.T) {
	for _, count := range []int64{format.All, 1} {
		o := frame.Defaults()
		o.Range.Count = count
		if got := read(io.MultiReader(strings.NewReader("1a"), iotest.ErrReader(errors.New("bad disk"))), o, frame.Traits{}); got != "a@0 bad disk" {
			t.Errorf("count %d: got %q", count, got)
		}
	}
}

func TestLimit(t *testing.T) {
	o, limit := frame.Layout{UntilEmpty: true}, &frame.Limit{Bytes: 2}
	for _, c := range []struct {
		item format.Item
		want string
	}{
		{format.Item{Text: []byte("ab")}, "ab"},
		{format.Item{Text: []byte("abc")}, "too-long"},
		{format.Item{Text: []byte("abc"), Replace: true}, "ab"},
		{format.Item{}, "reserved"},
	} {
		text, err := o.Fit(c.item, limit)
		if err != nil {
			text = []byte(err.Code)
		}
		if string(text) != c.want {
			t.Errorf("%q: got %q, want %q", c.item.Text, text, c.want)
		}
	}
}
