package container_test

import (
	"fmt"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/container"
)

func ExampleTree() {
	tree := container.NewTree(os.DirFS("../../testdata"), nil)
	entries, err := tree.List("disk.st")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(entries[1].Path)
	data, _ := tree.ReadFile("disk.st/GREET.FB")
	fmt.Println(len(data))
	// Output:
	// disk.st/DATEN/KUNDEN.DAT
	// 3072
}
