package transcode

import (
	"fmt"

	"github.com/forthstr/forthstr/xchar/charset"
)

func Example() {
	text, err := New(charset.UTF8, charset.AtariST).Append(nil, []byte("Gro\u0308ße €"))
	fmt.Printf("%q %s\n", text, err.Code)
	// Output:
	// "Gr\x94\x9ee ?" charset
}
