package spool

import (
	"fmt"
	"io"
	"os"
)

func Example() {
	var s Spool
	defer s.Close()
	fmt.Fprint(&s, "held back")
	contents, _ := s.Contents()
	io.Copy(os.Stdout, contents)
	// Output:
	// held back
}
