package arc_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/container/internal/arc"
)

func ExampleOpen() {
	data, _ := os.ReadFile("testdata/crunched.arc")
	files, err := arc.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil)
	if err != nil {
		log.Fatal(err)
	}
	text, err := fs.ReadFile(files, "WORDS.TXT")
	fmt.Println(len(text), err)
	// Output: 30894 <nil>
}
