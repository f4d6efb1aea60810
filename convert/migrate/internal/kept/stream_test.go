package kept

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

func streamed(original, spec string) (*manifest.Entry, string, error) {
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(original)), nil }
	s, err := ProveStream(open, specOf(spec))
	if err != nil {
		return nil, "", err
	}
	text, err := Translate([]byte(original), specOf(spec), s.Form)
	return &manifest.Entry{Size: s.Size, SHA256: s.SHA256, Written: s.Written, Form: s.Form.String(), Stream: s.Stream}, string(text), err
}

func TestAStreamComesBack(t *testing.T) {
	many := strings.Repeat("a line\r\n", maxEnd)
	for _, original := range []string{
		"a\r\nb\r\n", "a\r\nb", "a\r\nb\x1a\x1a", "a\r\n\x1a", "a\nb\r\nc\n\n\r\n", "a\rb\r\n", many + "b\n" + many + "end\x1a",
		"a\r\n" + strings.Repeat("x", maxEnd-1) + "\r\n" + many,
	} {
		e, text, err := streamed(original, "text")
		if err != nil {
			t.Fatal(err)
		}
		var back strings.Builder
		_, err = RestoreStream(&back, e, strings.NewReader(text), specOf(e.Form), specOf("text"), Options{})
		if back.String() != original || err != nil || e.Size != int64(len(original)) || e.Written != manifest.Digest([]byte(text)) {
			t.Errorf("%.40q: got %.40q, %v, %d bytes", original, back.String(), err, e.Size)
		}
	}
}

func TestAStreamTakesEdits(t *testing.T) {
	for _, c := range []struct{ original, edited, want string }{
		{"a\r\nb\r\n\x1a", "x\na\nb\n", "x\r\na\r\nb\r\n\x1a"},
		{"a\r\nb\nc\r\n", "a\nB\nc\n", "a\r\nB\nc\r\n"},
		{"a\r\nb\nc\r\n", "x\na\nb\nc\n", ""},
	} {
		e, _, _ := streamed(c.original, "text")
		var back strings.Builder
		_, err := RestoreStream(&back, e, strings.NewReader(c.edited), specOf(e.Form), specOf("text"), Options{})
		if errors.Is(err, convert.ErrLoss) != (c.want == "") || (err == nil && back.String() != c.want) {
			t.Errorf("%q: got %q, %v", c.edited, back.String(), err)
		}
	}
}

func TestAStreamWithKeptBytesIsRefused(t *testing.T) {
	if _, _, err := streamed(strings.Repeat("\x01a?", maxEnd), "counted:slot=3"); !strings.Contains(fmt.Sprint(err), "bytes that its text does not hold") {
		t.Errorf("got %v", err)
	}
}
