package block_test

import (
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/xchar/charset"
)

func ExampleEncoder() {
	e, _ := block.NewEncoder(block.Format{Columns: 8, Rows: 2, Charset: charset.AtariST})
	text, _ := e.AppendScreen(nil, 0, []byte(": gro\x9e  1 . ;   "))
	fmt.Print(string(text))
	// Output:
	// \ ---- screen 0 ----
	// : groß
	// 1 . ;
}

func ExampleReader_All() {
	text := "\\ ---- screen 0 ----\n1 .\n\\ ---- screen 1: blank ----\n"
	r, _ := block.NewReader(strings.NewReader(text), block.Format{Columns: 4, Rows: 2})
	for data, err := range r.All() {
		fmt.Printf("%q %v\n", data, err)
	}
	// Output:
	// "1 .     " <nil>
	// "        " <nil>
}
