package bitstream_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
)

func ExampleReader() {
	low, high := bitstream.Reader{Data: []byte{0x12, 0x34}}, bitstream.Reader{Data: []byte{0x12, 0x34}}
	fmt.Printf("%X %X\n", low.Low(12), high.High(12))
	// Output: 412 123
}

func ExampleAppendCopy() {
	fmt.Printf("%s\n", bitstream.AppendCopy([]byte("ab"), 3, 7, '.'))
	// Output: ab.ab.ab.
}
