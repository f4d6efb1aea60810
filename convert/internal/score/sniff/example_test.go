package sniff

import (
	"fmt"
)

func Example() {
	fmt.Println(Magic([]byte("\x60\x1A\x00\x00")), IsASCII([]byte("a line\r\n")))
	// Output:
	// an Atari program true
}
