package fault

import (
	"errors"
	"fmt"
)

func Example() {
	err := &Error{Offset: 419, Number: 17, Code: Truncated, Message: "count is 200 but only 12 bytes remain"}
	fmt.Println(err, errors.Is(err, Truncated))
	// Output:
	// offset 419 (0x1A3), string 17: count is 200 but only 12 bytes remain true
}
