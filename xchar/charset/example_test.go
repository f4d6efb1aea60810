package charset_test

import (
	"fmt"

	"github.com/forthstr/forthstr/xchar/charset"
)

func Example() {
	for _, name := range []string{"atari", "IBM437"} {
		c, _ := charset.Lookup(name)
		s, _ := c.NewDecoder().String("Gr\x94\x9ee")
		fmt.Println(c, s)
	}
	// Output:
	// atarist Größe
	// cp437 Grö₧e
}
