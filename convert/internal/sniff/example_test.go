package sniff

import (
	"fmt"
)

func Example() {
	fmt.Println(Magic([]byte("\x60\x1A\x00\x00")), Text([]byte("a line\r\n\x1A")))
	// Output:
	// an Atari program true
}
