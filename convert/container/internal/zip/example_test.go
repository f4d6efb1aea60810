package zip_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/container/internal/zip"
)

func ExampleOpen() {
	data, _ := os.ReadFile("testdata/old.zip")
	files, err := zip.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil)
	if err != nil {
		log.Fatal(err)
	}
	text, err := fs.ReadFile(files, "SHRUNK")
	fmt.Println(len(text), err)
	// Output: 30894 <nil>
}
