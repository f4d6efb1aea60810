package collection_test

import (
	"fmt"
	"log"

	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/collection"
)

func ExampleFiles() {
	for file, err := range collection.Files("../../testdata/disk.st/daten", collection.Options{}) {
		if err != nil {
			log.Fatal(err)
		}
		found, err := file.Detect()
		fmt.Println(file.Path, found.Best(), err)
	}
	// Output:
	// DATEN/KUNDEN.DAT records:charset=atarist <nil>
	// DATEN/NAMEN.DAT counted:align=2,charset=atarist <nil>
}

func ExampleFile_ReadProgram() {
	file, err := collection.Open("../../testdata/disk.st/GREET.FB", collection.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	program, _ := file.ReadProgram()
	for _, d := range program.Definitions(source.NewDefiners(program.File)) {
		fmt.Println(d.Name, d.Stack)
	}
	// Output:
	// greet --
	// check n --
}
