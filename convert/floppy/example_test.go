package floppy_test

import (
	"fmt"
	"io/fs"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/floppy"
)

func Example() {
	image, err := os.Open("../../testdata/disk.st")
	if err != nil {
		log.Fatal(err)
	}
	defer image.Close()
	disk, err := floppy.Read(image, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fs.Glob(disk, "DATEN/*"))
	// Output: [DATEN/KUNDEN.DAT DATEN/NAMEN.DAT] <nil>
}
