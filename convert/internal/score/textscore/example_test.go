package textscore

import "fmt"

func ExampleOf() {
	words, code := Of([]byte("Disk is full")), Of([]byte("\x55\x89\xe5\x31\xc0\x9a\x7c\x02\x1e\x00\xbf\x52"))
	fmt.Println(3*words < 2*code)
	// Output: true
}
