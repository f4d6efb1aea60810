package zstring

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

func TestTheFastCutEqualsSplit(t *testing.T) {
	o := newOptions()
	fast, plain := o.Shape(&fastSplitter{o, frame.Terminated{End: byte(o.end)}}), o.Shape(o)
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.ByteMax(12), 1, 12).Draw(t, "data")
		if got, want := fast.Cut(data, 0), plain.Cut(data, 0); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
