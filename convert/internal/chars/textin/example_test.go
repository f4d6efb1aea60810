package textin

import (
	"fmt"
	"strings"
)

func Example() {
	lines := NewLines(strings.NewReader("\xFF\xFEa\x00\r\x00\n\x00\xE4\x00"))
	for line, err := lines.Next(); err == nil; line, err = lines.Next() {
		fmt.Println(lines.Number, string(line))
	}
	// Output:
	// 1 a
	// 2 ä
}
