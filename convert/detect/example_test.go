package detect_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/detect"
)

func ExampleBytes() {
	r := detect.Bytes([]byte("\x04Gro\x9e\x00\x05Klein\x06Mittel\x00"))
	fmt.Println(r.Spec)
	// Output: counted:align=2,charset=atarist
}
