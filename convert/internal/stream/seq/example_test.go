package seq

import (
	"fmt"
	"strings"
)

func ExampleUntilEOF() {
	for c, err := range UntilEOF(strings.NewReader("ok").ReadByte) {
		fmt.Println(string(c), err)
	}
	// Output:
	// o <nil>
	// k <nil>
}
