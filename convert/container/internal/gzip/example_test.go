package gzip_test

import (
	"fmt"
	"io"
	"io/fs"
	"log"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/gzip"
)

func ExampleOpen() {
	const data = "\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\xCB\xC8\x04\x00\xAC\x2A\x93\xD8\x02\x00\x00\x00"
	files, err := gzip.Open(io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), "note.txt.gz")
	if err != nil {
		log.Fatal(err)
	}
	text, err := fs.ReadFile(files, "note.txt")
	fmt.Println(string(text), err)
	// Output: hi <nil>
}
