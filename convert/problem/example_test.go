package problem_test

import (
	"fmt"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/problem"
)

func ExampleHint() {
	from, _ := convert.ParseSpec("counted")
	to, _ := convert.ParseSpec("lines")
	_, err := convert.Convert(io.Discard, strings.NewReader("\x01\x9e"), from, to, convert.Options{})
	fmt.Println(err)
	fmt.Println(problem.Hint(err))
	// Output:
	// offset 0 (0x0), string 1: 0x9E is "₧" on MS-DOS and "ß" on the Atari ST
	// add --machine dos or --machine atari
}

func ExampleExplain() {
	spec, _ := convert.ParseSpec("pairs")
	err := spec.Check()
	fmt.Println(err)
	fmt.Println(problem.Explain(err))
	// Output:
	// pairs has numbers wider than a byte, and no byte order is named
	// pairs has numbers wider than a byte, and no byte order is named; add --machine dos or --machine atari, or order=little or order=big
}
