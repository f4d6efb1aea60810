package charset

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

func TestAtariAgreesWithRecode(t *testing.T) {
	want, err := os.ReadFile("../../testdata/atarist-by-recode.txt")
	if err != nil {
		t.Fatal(err)
	}
	var every []byte
	for b := range 256 {
		every = append(every, byte(b))
	}
	if got, err := AtariST.NewDecoder().Bytes(every); !bytes.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
	back, err := io.ReadAll(transform.NewReader(iotest.OneByteReader(bytes.NewReader(want)), AtariST.NewEncoder()))
	if !bytes.Equal(back, every) {
		t.Errorf("encoded as %q, %v", back, err)
	}
}

func TestEveryByteComesBack(t *testing.T) {
	for _, c := range All() {
		for i := range 256 {
			r, ok := c.DecodeByte(byte(i))
			if b, back := c.EncodeRune(r); ok && (!back || b != byte(i)) || i < 128 && r != rune(i) {
				t.Errorf("%s: 0x%02X reads as %U, which writes as 0x%02X", c, i, r, b)
			}
		}
	}
}

func TestNothingIsReplacedUnasked(t *testing.T) {
	for _, c := range []*Charset{ASCII, Common, UTF8} {
		if s, err := c.NewDecoder().String("\x9e"); err == nil {
			t.Errorf("%s read 0x9E as %q", c, s)
		}
	}
	for _, s := range []string{"€", "\xff", "\xc3"} {
		if got, err := AtariST.NewEncoder().String(s); err == nil {
			t.Errorf("%q written as %q", s, got)
		}
	}
	if got, _ := encoding.ReplaceUnsupported(AtariST.NewEncoder()).String("€ß∩"); got != "\x1a\x9e\xef" {
		t.Errorf("got %q", got)
	}
}

func TestLookup(t *testing.T) {
	for want, names := range map[string]string{
		"cp437": "437 IBM437 cp-437 CP437", "atarist": "atari ST tos Atari-ST", "utf-8": "UTF8",
		"latin-1": "latin1 ISO_8859-1", "latin-9": "iso-8859-15", "windows-1252": "cp1252", "macroman": "Mac-Roman",
	} {
		for name := range strings.FieldsSeq(names) {
			if c, err := Lookup(name); err != nil || c.String() != want {
				t.Errorf("%s: got %v, %v", name, c, err)
			}
		}
	}
	for name, want := range map[string]string{"atrai": "are atarist", "cp473": "are cp437", "": "unknown"} {
		if _, err := Lookup(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", name, err)
		}
	}
}
