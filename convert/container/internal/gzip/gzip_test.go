package gzip

import (
	"bytes"
	"compress/gzip"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
)

func TestTheFileIsNamedAsGunzipDoes(t *testing.T) {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.ModTime, w.Name = kindtest.Christmas, "stated"
	w.Write(kindtest.Words(t))
	w.Close()
	for name, inner := range map[string]string{"a.txt.gz": "a.txt", "A.Z": "A", "a.tgz": "a.tar", "a.bin": "stated"} {
		kindtest.Check(t, Definition, name, append(out.Bytes(), 0x1A, 0x1A), inner)
	}
}

func FuzzOpen(f *testing.F) {
	kindtest.Fuzz(f, Definition, []byte("\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\x4B\x04\x00\x43\xBE\xB7\xE8\x01\x00\x00\x00"))
}
