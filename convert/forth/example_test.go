package forth_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/forthstr/forthstr/convert/forth"
)

func Example() {
	ctx := context.Background()
	source, err := os.ReadFile("../../testdata/library/BOOKS.BLK")
	if err != nil {
		log.Fatal(err)
	}
	m := forth.New(forth.Options{Files: os.DirFS("../../testdata/library"), Out: os.Stdout})
	if err := errors.Join(m.Open(ctx, "BOOKS.BLK", source), m.Load(ctx, 1), m.Interpret(ctx, "OVERDUE")); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1987-03-15 Der Prozeß                 J. Brandt
	// 1987-11-02 Middlemarch                M. Öztürk
	// 1988-01-29 Emma                       J. Brandt
}

// A caller can see which bytes of a file a program reads.
func Example_watch() {
	watch := func(e forth.Event) bool {
		if e.Action == forth.Fetch && e.File != "" {
			fmt.Printf("%s, offset %d: % X\n", e.File, e.Offset, e.Data)
		}
		return true
	}
	m := forth.New(forth.Options{Files: os.DirFS("../../testdata/library"), Watch: watch})
	if err := m.Interpret(context.Background(), "OPEN BOOKS.DAT  0 BLOCK 95 + 2@ D."); err != nil {
		log.Fatal(err)
	}
	// Output: BOOKS.DAT, offset 95: 00 00 EE 02
}
