package zip

import (
	"archive/zip"
	"bytes"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
)

func TestTheMethodsOfPKZIP1(t *testing.T) {
	old := kindtest.Read(t, "testdata/old.zip")
	kindtest.Check(t, Definition, "old.zip", old, "SHRUNK", "SMALL", "LARGE")
	kindtest.Check(t, Definition, "zip.exe", kindtest.Program(old), "SHRUNK")
}

func TestNamesStayInTheArchive(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range []string{"a/b/c", `d\e`, "../up", "a/b/c"} {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: kindtest.Christmas})
		f.Write(kindtest.Words(t))
	}
	w.Close()
	kindtest.Check(t, Definition, "new.zip", out.Bytes(), "a/b/c", "d/e", "__/up", "a/b/c~2")
}
