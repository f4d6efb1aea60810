package tar

import (
	"archive/tar"
	"bytes"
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
