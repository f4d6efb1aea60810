package jsonrow

import (
	"fmt"
)

func Example() {
	members, _ := Parse(nil, []byte(`{"a": "\u00e4", "n": 1.5e2}`))
	fmt.Printf("%s %s\n", members[0].Value, PlainNumber(members[1].Value))
	// Output:
	// ä 150
}
