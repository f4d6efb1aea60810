package convert_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forthstr/forthstr/convert"
)

func ExampleConvert() {
	from, _ := convert.ParseSpec("counted")
	to, _ := convert.ParseSpec("jsonl")
	file := strings.NewReader("\x05Gr\x94\x9ee\x03DUP")
	if _, err := convert.Convert(os.Stdout, file, from.On(convert.Atari), to, convert.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"offset":0,"text":"Größe"}
	// {"offset":6,"text":"DUP"}
}

func ExampleValidate() {
	spec, _ := convert.ParseSpec("counted")
	report, _ := convert.Validate(strings.NewReader("\x03DUP\xC8SWAP"), spec, func(problem *convert.Error) {
		fmt.Println(problem)
	})
	fmt.Println(report.Strings, "whole")
	// Output:
	// offset 4 (0x4), string 2: count is 200 but only 4 bytes remain
	// 1 whole
}

func ExampleReader() {
	spec, _ := convert.ParseSpec("zstring:end=0x24")
	r, _ := convert.NewReader(strings.NewReader("Ready$Disk full$"), spec)
	defer r.Close()
	for s, err := r.Read(); err == nil; s, err = r.Read() {
		fmt.Printf("%d %s\n", s.Offset, s.Text)
	}
	// Output:
	// 0 Ready
	// 6 Disk full
}
