package cstr_test

import (
	"fmt"

	"github.com/forthstr/forthstr/cstr"
)

func ExampleCToZ() {
	mem := []byte("\x05FORTH")
	err := cstr.CToZ(mem)
	fmt.Printf("%q %v\n", mem, err)
	// Output: "FORTH\x00" <nil>
}

func ExampleCountAt() {
	image := []byte("..\x03DUP..")
	pair, _ := cstr.CountAt(image, 2)
	name, _ := pair.Bytes(image)
	fmt.Println(pair, string(name))
	// Output: {3 3} DUP
}

func ExampleBuffer() {
	b := cstr.NewBuffer(4)
	fmt.Println(cstr.Place([]byte("SWAP"), b.Counted()))
	fmt.Println(cstr.Append('!', b.Counted()))
	s, _ := b.Bytes()
	fmt.Println(string(s))
	// Output:
	// <nil>
	// cstr: no room for the string
	// SWAP
}
