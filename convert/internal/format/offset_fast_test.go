package format

import (
	"fmt"
	"testing"
)

func TestOffsetsPrintAsStrconvDoes(t *testing.T) {
	for i := range int64(10000) {
		for _, n := range []int64{-i, 1e7 - 5000 + i, 1e8 + i*10001, 1e9 - 5000 + i, i * i * i * i * 911} {
			if got := AppendOffset(nil, n); string(got) != fmt.Sprint(n) {
				t.Fatalf("%d prints as %s", n, got)
			}
		}
	}
}
