package csvrow

import (
	"fmt"
	"strings"
)

func Example() {
	r := NewReader(strings.NewReader("A title\nNo;Text\n1;\"a\r\nb\"\n"))
	header, _ := r.Header([]string{"text"})
	row, _ := r.Next()
	fmt.Printf("%q %q\n", header.Names, row.Cells)
	// Output:
	// ["no" "text"] ["1" "a\r\nb"]
}
