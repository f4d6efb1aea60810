package block_test

import (
	"fmt"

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
