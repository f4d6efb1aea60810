package members_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/container/internal/members"
)

func ExampleFS_Add() {
	files := members.New()
	for _, name := range []string{`C:\DOS\A.TXT`, "../../etc/passwd", "/a", "a", "a/b"} {
		fmt.Println(files.Add(members.Member{Name: name}))
	}
	// Output:
	// C_/DOS/A.TXT
	// __/__/etc/passwd
	// a
	// a~2
	// a~3/b
}

// This is the check value of CRC-16/ARC.
func ExampleCRC16() {
	fmt.Printf("%X\n", members.CRC16([]byte("123456789")))
	// Output: BB3D
}
