package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"
)

func Example() {
	dir, _ := os.MkdirTemp("", "")
	defer os.RemoveAll(dir)
	name := filepath.Join(dir, "target")
	f, _ := Create(name)
	fmt.Fprint(f, "whole")
	_, before := os.Stat(name)
	err := f.Commit()
	after, _ := os.ReadFile(name)
	fmt.Println(os.IsNotExist(before), err, string(after))
	// Output:
	// true <nil> whole
}
