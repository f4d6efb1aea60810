package tar

import (
	"archive/tar"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
)

func TestShortAndLongNames(t *testing.T) {
	var out bytes.Buffer
	w, words, long := tar.NewWriter(&out), kindtest.Words(t), strings.Repeat("x", 200)
	for _, name := range []string{"./a/b", "/" + long} {
		w.WriteHeader(&tar.Header{Name: name, Size: int64(len(words)), ModTime: kindtest.Christmas})
		w.Write(words)
	}
	w.Close()
	kindtest.Check(t, Definition, "a.tar", out.Bytes(), "a/b", long)
}

func oneMember(t testing.TB) []byte {
	var out bytes.Buffer
	w, words := tar.NewWriter(&out), kindtest.Words(t)
	w.WriteHeader(&tar.Header{Name: "GRxN", Size: int64(len(words)), ModTime: kindtest.Christmas})
	w.Write(words)
	w.Close()
	return out.Bytes()
}

func TestASignedChecksum(t *testing.T) {
	archive, sum := oneMember(t), 0
	archive[2] = 0x9A
	copy(archive[148:], "        ")
	for _, c := range archive[:512] {
		sum += int(int8(c))
	}
	copy(archive[148:], fmt.Sprintf("%06o\x00", sum))
	kindtest.Check(t, Definition, "a.tar", archive, "GRÜN")
}

func FuzzOpen(f *testing.F) { kindtest.Fuzz(f, Definition, oneMember(f)[:1024]) }
