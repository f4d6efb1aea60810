package search_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/search"
)

func ExampleLines() {
	spec, _ := convert.ParseSpec("counted:charset=cp437")
	for line, err := range search.Lines(strings.NewReader("\x05Meier\x06M\x81ller"), spec) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d %s\n", line.Offset, line.Text)
	}
	// Output:
	// 0 Meier
	// 6 Müller
}

func ExampleFilter() {
	filter := search.NewFilter("Müller")
	for _, data := range []string{"M\x81ller", "M\x81l\x02LE\xF2", "Meier"} {
		fmt.Println(filter.MayMatch([]byte(data)))
	}
	// Output:
	// true
	// true
	// false
}
