package lzh_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/container/internal/lzh"
)

func ExampleOpen() {
	data, _ := os.ReadFile("testdata/lh5.lzh")
	files, err := lzh.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil)
	if err != nil {
		log.Fatal(err)
	}
	text, err := fs.ReadFile(files, "WORDS.TXT")
	fmt.Println(len(text), err)
	// Output: 30894 <nil>
}
