package tar_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/container/internal/tar"
)

// A header is known by its checksum: here that of one letter, and of blanks in its own place.
func ExampleMatch() {
	header := make([]byte, 512)
	header[0] = 'a'
	copy(header[148:], fmt.Sprintf("%06o", 'a'+8*' '))
	fmt.Println(tar.Match(header))
	// Output: true
}
