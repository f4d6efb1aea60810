package detect_test

import (
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
)

func ExampleBytes() {
	r := detect.Bytes([]byte("\x04Gro\x9e\x00\x05Klein\x06Mittel\x00"))
	fmt.Println(r.Spec)
	// Output: counted:align=2,charset=atarist
}

func ExamplePeek() {
	pipe := io.MultiReader(strings.NewReader("\x03DUP\x04SWAP\x04OVER"))
	result, whole, err := detect.Peek(pipe)
	if err != nil || result.Confidence < detect.Sure {
		log.Fatal(err, result.Reason)
	}
	r, _ := convert.NewReader(whole, result.Spec)
	for s := range r.All() {
		fmt.Printf("%s\n", s.Text)
	}
	// Output:
	// DUP
	// SWAP
	// OVER
}

func ExampleRead() {
	r, err := detect.Read(strings.NewReader("\x04Gro\x9e\x00\x05Klein\x06Mittel\x00"))
	fmt.Println(r.Spec, err)
	// Output: counted:align=2,charset=atarist <nil>
}
