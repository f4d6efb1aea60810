package record_test

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

func Example() {
	layout, _ := record.ParseLayout(strings.NewReader("name counted 6\nprice cell 2"))
	codec := record.NewCodec(charset.AtariST, binary.BigEndian)
	for _, field := range layout.Fields() {
		value, _ := codec.AppendValue(nil, []byte("\x04Gro\x9e\x00\x04\xe2"), field)
		fmt.Println(field.Name, string(value))
	}
	// Output:
	// name Groß
	// price 12.50
}
