package huffman

import (
	"bytes"
	"io/fs"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
	"github.com/forthstr/forthstr/convert/container/internal/members"
)

// F83 takes a file as whole records of 128 bytes.
func TestWhatF83Compressed(t *testing.T) {
	packed, words := kindtest.Read(t, "testdata/WORDS.HUF"), kindtest.Words(t)
	files := kindtest.Open(t, Definition, packed)
	if data, err := fs.ReadFile(files, "x"); err != nil || len(data) != (len(words)+127)/128*128 || !bytes.HasPrefix(data, words) {
		t.Errorf("%d bytes, %v", len(data), err)
	}
	if gaps := files.(*members.FS).Unclaimed(int64(len(packed)) + 5); len(gaps) != 1 || gaps[0].Start != int64(len(packed)) {
		t.Errorf("behind the last record: %v", gaps)
	}
	if data, err := fs.ReadFile(kindtest.Open(t, Definition, packed[:5000]), "x"); err == nil || len(data) < 5000 || !bytes.HasPrefix(words, data) {
		t.Errorf("cut: %d bytes, %v", len(data), err)
	}
}

func TestOnlyAWholeCodeCounts(t *testing.T) {
	packed := kindtest.Read(t, "testdata/WORDS.HUF")
	flipped := bytes.Clone(packed)
	flipped[7] ^= 0x40
	for name, data := range map[string][]byte{
		"text": append([]byte("09APR84 "), kindtest.Words(t)...), "cut": packed[:100], "flipped": flipped, "no code": append([]byte("09"), make([]byte, 99)...),
	} {
		if _, err := open(kind.File{SectionReader: kind.Section(data)}); err == nil || Definition.Match(data, int64(len(data))) {
			t.Errorf("%s is taken for one", name)
		}
	}
}

func FuzzOpen(f *testing.F) {
	kindtest.Fuzz(f, Definition, kindtest.Read(f, "testdata/WORDS.HUF")[:1024])
}
