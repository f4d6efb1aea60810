package detect

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/xchar/charset"
)

func screen(lines ...string) (block string) {
	for _, line := range lines {
		block += line + strings.Repeat(" ", 64-len(line))
	}
	return block + strings.Repeat(" ", 1024-len(block))
}

func TestFormatsAndCharsets(t *testing.T) {
	source := screen(`\ demo`, ": a  1 . ;")
	for _, c := range []struct{ name, data, want string }{
		{"blocks", source, "blocks ascii"},
		{"blank blocks, which also read as counted", strings.Repeat(" ", 33*1024), "blocks ascii"},
		{"blocks with a control character where a count would be", strings.Repeat(" ", 330) + "\x18" + strings.Repeat(" ", 693), "blocks ascii"},
		{"a short last block", source + source[:128], "blocks ascii"},
		{"blocks never written", source + strings.Repeat("\xe5", 1024) + strings.Repeat("\x00", 1024), "blocks ascii"},
		{"umlauts", screen("\\ f\x81r"), "blocks common"},
		{"the Atari's ß", screen("\\ Gro\x9e"), "blocks:charset=atarist atarist"},
		{"the ß of DOS", "Stra\xe1e\r\n\x1a", "text:charset=cp437 cp437"},
		{"boxes", "Menu\r\n\xc9\xcd\xcd\xcd\xcd\xbb\r\n", "text:charset=cp437 cp437"},
		{"no telling", "50 \xf9 3\r\n", "text <nil>"},
		{"UTF-8", "Größe\n", "text:eol=lf,charset=utf-8 utf-8"},
		{"Windows", "Gr\xf6\xdfe f\xfcr\r\n", "text:charset=windows-1252 windows-1252"},
		{"text of 1024 bytes", strings.Repeat(fmt.Sprintf("%-62s\r\n", "a line"), 16), "text ascii"},
		{"counts like line ends", "\n0123456789\rthirteen long\nten chars.", "counted ascii"},
		{"a count above 0x7F", "\x03DUP\x04SWAP\x9e" + strings.Repeat("text ", 32)[:0x9e], "counted ascii"},
		{"blanks to align", "\x04SWAP \x03DUP\x04OVER ", "counted:align=2,fill=0x20 ascii"},
		{"filler", "\x03DUP\x04SWAP\x04OVER" + strings.Repeat("\x00", 99), "counted:until-empty ascii"},
		{"stale characters", "\x03DUPdrop\x04SWAPing\x04OVER\x00\x00\x00", "counted:slot=8 ascii"},
	} {
		if r := Bytes([]byte(c.data)); fmt.Sprint(r.Spec, " ", r.Charset) != c.want {
			t.Errorf("%s: got %s, %v (%s)", c.name, r.Spec, r.Charset, r.Reason)
		}
	}
}

func TestWrittenListsAreRecognised(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 88))
	words := strings.Fields("Datei nicht gefunden Größe der Straße DUP SWAP Stack empty Disk full! Meier, Hans 1988 ok")
	for _, want := range []string{"counted", "counted:align=2", "counted:nul", "counted:nul,align=2", "counted:slot=64",
		"counted:width=2,order=big", "zstring", "zstring:align=2", "zstring:slot=70", "padded:slot=60"} {
		for range 20 {
			var file bytes.Buffer
			w, _ := convert.NewWriter(&file, mustParse(want).On(convert.Atari))
			for range 20 + rng.IntN(200) {
				var text []string
				for range 1 + rng.IntN(6) {
					text = append(text, words[rng.IntN(len(words))])
				}
				if err := w.Write(convert.String{Text: []byte(strings.Join(text, " "))}); err != nil {
					t.Fatal(err)
				}
			}
			_ = w.Close()
			if r := Bytes(file.Bytes()); r.Spec != mustParse(want).On(convert.Machine{Charset: charset.AtariST}) || r.Confidence < Sure {
				t.Fatalf("%s, %d bytes: got %s, %v (%s)", want, file.Len(), r.Spec, r.Confidence, r.Reason)
			}
		}
	}
}

func TestWhatIsUnknown(t *testing.T) {
	var archive bytes.Buffer
	z := gzip.NewWriter(&archive)
	fmt.Fprint(z, screen("text"))
	z.Close()
	program, _ := os.Executable()
	files := [][]byte{nil, archive.Bytes(), bytes.Repeat([]byte("31415926535"), 999), make([]byte, 2048), bytes.Repeat([]byte{0xE5}, 2048)}
	for _, name := range []string{program, "../../testdata/customers.dat", "../../testdata/disk.st"} {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, data)
	}
	random := rand.NewChaCha8([32]byte{})
	for size := 16; size < 5000; size += 16 {
		data := make([]byte, size)
		random.Read(data)
		files = append(files, data)
	}
	for _, data := range files {
		if r := Bytes(data); r.Known {
			t.Errorf("%.40q: got %s (%s)", data, r.Spec, r.Reason)
		}
	}
}

func TestNeighboursSettleTheCharset(t *testing.T) {
	tree := Tree{Fallback: charset.CP437}
	open := Bytes([]byte("50 \xf9 3\r\n"))
	if got := tree.Settle("a", open); got.Charset != charset.CP437 || got.Confidence >= Sure {
		t.Errorf("by the disk: %v, %v", got.Charset, got.Confidence)
	}
	tree.Add("st/src/a", Bytes([]byte("Gro\x9e\r\n")))
	tree.Add("pc/a", Bytes([]byte("Gro\xe1\r\n")))
	for name, want := range map[string]*charset.Charset{"st/b": charset.AtariST, "pc/new/b": charset.CP437, "b": nil} {
		if got := tree.Settle(name, open); got.Charset != want {
			t.Errorf("%s: got %v", name, got.Charset)
		}
	}
}

func FuzzDetect(f *testing.F) {
	f.Add([]byte("\x03DUP\x04SWAP\x04OVER"))
	f.Add([]byte("a   b   c   "))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r := Bytes(data); r.Reason == "" || r.Known != r.Spec.Format().Legacy {
			t.Errorf("got %+v", r)
		}
	})
}
