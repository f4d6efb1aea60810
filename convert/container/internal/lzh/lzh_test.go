package lzh

import (
	"bytes"
	"io/fs"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
)

func TestEveryMethod(t *testing.T) {
	kindtest.Check(t, Definition, "lh1.lzh", kindtest.Read(t, "testdata/lh1.lzh"), "GRÜßE.TXT")
	for _, name := range []string{"lh5.lzh", "lh6.lzh", "lh7.lzh"} {
		kindtest.Check(t, Definition, name, kindtest.Read(t, "testdata/"+name), "WORDS.TXT")
	}
	kindtest.Check(t, Definition, "lzh.exe", kindtest.Program(kindtest.Read(t, "testdata/lh5.lzh")), "WORDS.TXT")
}

func TestTheMethodsOfLArc(t *testing.T) {
	for _, name := range []string{"lz5.lzh", "lzs.lzh"} {
		archive := kindtest.Read(t, "testdata/"+name)
		kindtest.Check(t, Definition, name, archive, "WORDS.TXT")
		saved, err := fs.ReadFile(kindtest.Open(t, Definition, archive[:2000]), "WORDS.TXT")
		if err == nil || len(saved) < 2000 || !bytes.HasPrefix(kindtest.Words(t), saved) {
			t.Errorf("%s, cut: %d bytes, %v", name, len(saved), err)
		}
	}
}

func TestWhatMayStandBeforeAnArchive(t *testing.T) {
	archive := kindtest.Read(t, "testdata/lh5.lzh")
	sector := func(start string) []byte { return append([]byte(start), make([]byte, 512-len(start))...) }
	kindtest.Check(t, Definition, "note", append([]byte("From the mailbox.\r\n"), archive...), "WORDS.TXT")
	kindtest.Check(t, Definition, "x.tos", append(sector("\x60\x1A\x00\x00\x01\xE4"), archive...), "WORDS.TXT")
	for _, other := range []string{"\x60\x1ALoader", "\xEB\x3C\x90", "\x01\x02 binary"} {
		if start(append(sector(other), archive...)) >= 0 {
			t.Errorf("a file that starts with %q is taken for an archive", other)
		}
	}
}

func FuzzOpen(f *testing.F) {
	var seeds [][]byte
	for _, name := range []string{"lh1", "lh5", "lz5", "lzs"} {
		seeds = append(seeds, kindtest.Read(f, "testdata/"+name+".lzh")[:600])
	}
	kindtest.Fuzz(f, Definition, seeds...)
}
