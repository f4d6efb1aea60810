package charsetscore

import (
	"cmp"
	"fmt"
	"slices"
)

func ExampleScore() {
	fits := Score([]byte("M\xfcnchen"))
	least := slices.MinFunc(fits, func(a, b Fit) int { return cmp.Compare(a.Bits, b.Bits) })
	fmt.Println(Candidates()[least.Reading].Charset)
	// Output: windows-1252
}
