package fault

import (
	"errors"
	"fmt"
)

func Example() {
	err := New(Truncated, "count is 200 but only "+Remain(12)).At(419, 0)
	fmt.Println(err, errors.Is(err, Truncated))
	// Output:
	// offset 419 (0x1A3): count is 200 but only 12 bytes remain true
}
