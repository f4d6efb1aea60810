package parse_test

import (
	"fmt"

	"github.com/forthstr/forthstr/xchar/parse"
)

func ExampleInput_Parse() {
	in := parse.NewString([]byte("α√β√√γ"))
	for in.In() < len(in.Source()) {
		fmt.Printf("%q ", in.Parse('√'))
	}
	// Output: "α" "β" "" "γ"
}

func ExampleLiterals() {
	in := parse.NewString([]byte(`: hi ( -- ) ." Hello" 0= abort" No way" ; \ ." not this"`))
	var literals parse.Literals
	for l, ok := literals.Next(in); ok; l, ok = literals.Next(in) {
		fmt.Printf("%s %s\n", l.Word, l.Text)
	}
	// Output:
	// ." Hello
	// abort" No way
}
