package infer_test

import (
	"fmt"
	"log"

	"github.com/forthstr/forthstr/convert/record/infer"
)

func ExampleInfer() {
	var data []byte
	for i := range 50 {
		data = fmt.Appendf(data, "Name%-16d%-14s%05d", i, "Bonn", 77*i)
	}
	r, err := infer.Infer(data, infer.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Reason)
	for _, f := range r.Layout.Fields() {
		fmt.Println(f.Name, f.Declaration())
	}
	// Output:
	// 50 records of 39 bytes
	// text1 padded 20
	// text2 padded 14
	// text3 padded 5
}
