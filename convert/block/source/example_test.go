package source_test

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
)

func ExampleFile_Definitions() {
	blocks := fmt.Appendf(nil, "%-1024s", ": table ( n -- ) create allot does> + ;  10 table scores")
	file := source.FromBlocks(blocks, block.Format{})
	for _, d := range file.Definitions(source.NewDefiners(file)) {
		fmt.Printf("%s by %s %q\n", d.Name, d.Definer, d.Stack)
	}
	// Output:
	// table by : "n --"
	// scores by table ""
}
