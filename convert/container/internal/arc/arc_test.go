package arc

import (
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
)

func TestEveryMethod(t *testing.T) {
	crunched := kindtest.Read(t, "testdata/crunched.arc")
	kindtest.Check(t, Definition, "old.arc", kindtest.Read(t, "testdata/old.arc"), "M3", "M4", "M5", "M6", "M7")
	kindtest.Check(t, Definition, "crunched.arc", crunched, "WORDS.TXT")
	kindtest.Check(t, Definition, "squashed.arc", kindtest.Read(t, "testdata/squashed.arc"), "WORDS.TXT")
	kindtest.Check(t, Definition, "arc.exe", kindtest.Program(crunched), "WORDS.TXT")
}

func FuzzOpen(f *testing.F) {
	kindtest.Fuzz(f, Definition, kindtest.Read(f, "testdata/old.arc")[:600], kindtest.Read(f, "testdata/crunched.arc")[:600])
}
