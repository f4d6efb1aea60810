package number_test

import (
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/number"
)

func ExampleDialect_Number() {
	date, _ := number.F83.Number([]byte("12/25/86"), 10)
	fmt.Println(date.Value, date.DPL)
	wrapped, _ := number.Volks.Number([]byte("40000"), 10)
	fmt.Println(wrapped.Value, wrapped.Overflow)
	// Output:
	// 122586 2
	// -25536 true
}

func ExampleInput_Number() {
	in := number.Input{R: strings.NewReader("$FF\n")}
	fmt.Println(in.Number(10))
	// Output: 255 true <nil>
}
