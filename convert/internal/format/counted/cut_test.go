package counted

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert/internal/format"
)

func TestTheFastCutEqualsSplit(t *testing.T) {
	o := newOptions()
	fast, plain := o.Shape(bareCodec{o.newCodec(format.Env{})}), o.Shape(o.newCodec(format.Env{}))
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.ByteMax(12), 1, 12).Draw(t, "data")
		if got, want := fast.Cut(data, 0), plain.Cut(data, 0); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
