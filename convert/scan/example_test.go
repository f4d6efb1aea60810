package scan_test

import (
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/scan"
	"github.com/forthstr/forthstr/xchar/charset"
)

func ExampleScan() {
	program := strings.NewReader("\x26\x0c\x85GREE\xd4\x23\x01\xf6\x22\x05Gr\x81\xe1eK\x01")
	_ = scan.Scan(program, scan.Options{Charset: charset.CP437}, func(f *scan.Find) error {
		fmt.Println(f.Offset, f.Kind, string(f.Text))
		return nil
	})
	// Output:
	// 2 name GREET
	// 12 counted Grüße
}

func ExampleAll() {
	for f, err := range scan.All(strings.NewReader("\x00No such file\x00"), scan.Options{}) {
		fmt.Println(f.Offset, f.Kind, string(f.Text), err)
	}
	// Output: 1 zstring No such file <nil>
}
