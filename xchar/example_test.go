package xchar_test

import (
	"fmt"

	"github.com/forthstr/forthstr/xchar"
)

func ExampleTrimGarbage() {
	cut := []byte("Größe")[:5]
	s := xchar.TrimGarbage(cut)
	fmt.Println(string(s), xchar.StringWidth(s))
	// Output: Grö 3
}

func ExampleHold() {
	mem := make([]byte, 8)
	start, _ := xchar.Hold('€', mem, len(mem))
	start, _ = xchar.Hold('5', mem, start)
	fmt.Println(string(mem[start:]))
	// Output: 5€
}
