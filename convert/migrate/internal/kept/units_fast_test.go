package kept

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

func TestLinesAreDividedAsTheirPartsAre(t *testing.T) {
	taken := 0
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOf(rapid.SampledFrom([]byte("a \r\n\n\x00\x1A\x81"))).Draw(t, "data")
		data = append(data, rapid.SampledFrom([]string{"", "\n", "\r\n\x1A\x1A"}).Draw(t, "end")...)
		spec := specOf(rapid.SampledFrom([]string{"text", "text:eol=lf,charset=cp437", "text:eol=cr", "text:until-eof", "text:offset=1"}).Draw(t, "spec"))
		most := rapid.IntRange(1, 20).Draw(t, "most")
		if got := divideLines(data, spec, most); got != nil {
			if want, err := divideByParts(data, spec, most); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("got %+v, want %+v, %v", got, want, err)
			}
			taken++
		}
	})
	if taken == 0 {
		t.Error("the fast path was never taken")
	}
}
