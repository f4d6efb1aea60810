package terminal

import (
	"fmt"
)

func Example() {
	fmt.Println(Safe("a\x1b[2J\xff"))
	// Output:
	// a␛[2J\xFF
}
