package lzh

import (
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
