package kept

import (
	"errors"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// FuzzProof holds that whatever converts comes back.
func FuzzProof(f *testing.F) {
	specs := []string{"text", "text:eol=lf", "text:eol=cr", "counted:slot=4,offset=2", "counted:align=2,until-empty", "zstring:count=2", "padded:slot=3", "pairs", "blocks:cols=4,rows=2"}
	for i := range specs {
		f.Add(uint8(i), []byte("HD\x02a\rx\x01c\n\x00\x1a\x1a"))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		spec := specOf(specs[int(which)%len(specs)]).On(convert.Atari)
		if _, err := Translate(data, spec, specOf("jsonl")); err != nil {
			return
		}
		proof, err := Prove(data, spec)
		if errors.Is(err, convert.ErrReserved) && spec.Format().Name == "text" {
			return // a CR in a line, which this eol cannot write
		} else if err != nil {
			t.Fatalf("%s: %v", spec, err)
		}
		e := &manifest.Entry{Written: manifest.Digest(proof.Text), Kept: proof.Kept}
		if back, err := Restore(e, proof.Text, proof.Form, spec, Options{}); string(back.Data) != string(data) {
			t.Fatalf("%s: got %q, %v", spec, back.Data, err)
		}
	})
}
