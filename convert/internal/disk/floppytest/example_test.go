package floppytest_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

func ExampleDisk() {
	fmt.Printf("%s\n", floppytest.Disk(2)[floppytest.Root:][:11])
	// Output: A       TXT
}
