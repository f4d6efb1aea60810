package format_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// Read a byte at a time, each string takes the plain path.
func TestFastRowsEqualPlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 16))
	const rare = "\",; '=+-@\\\t\x7F\x81"
	var file []byte
	for len(file) < 120_000 {
		s := bytes.Repeat([]byte{'a'}, random.IntN(140))
		for i := 0; i < random.IntN(3) && len(s) > 0; i++ {
			s[[]int{0, len(s) - 1, random.IntN(len(s))}[random.IntN(3)]] = rare[random.IntN(len(rare))]
		}
		file = append(append(file, byte(len(s))), s...)
	}
	from := formattest.Spec(t, "counted:charset=cp437")
	for _, to := range []string{"jsonl", "csv", "csv:raw,sep=tab"} {
		fast := formattest.Run(from, formattest.Spec(t, to), bytes.NewReader(file), convert.Stop)
		plain := formattest.Run(from, formattest.Spec(t, to), iotest.OneByteReader(strings.NewReader(string(file))), convert.Stop)
		if fast.Err != nil || fast.Out != plain.Out {
			t.Errorf("%s differs; %v", to, fast.Err)
		}
	}
}

func TestFastRowsKeepOffsetsOfAnyLength(t *testing.T) {
	var rows strings.Builder
	for offset := int64(1); offset < 1e18; offset *= 10 {
		for i := range int64(5) {
			fmt.Fprintf(&rows, `{"offset":%d,"text":"DUP"}`+"\n", 3*offset+i)
		}
	}
	jsonl := formattest.Spec(t, "jsonl")
	if got := formattest.Run(jsonl, jsonl, strings.NewReader(rows.String()), convert.Stop); got.Out != rows.String() {
		t.Errorf("got %s, %v", got.Out, got.Err)
	}
}
